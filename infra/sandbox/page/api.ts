import type { Message } from '../chat/message.js';
import type { Person } from '../people.js';
import type { DeviceGroup, TenantSnapshot } from './tenant-shapes.js';

export interface State {
  transcript: Message[];
  people: Person[];
  clock: { now: string; skipped: number };
  tenant: TenantSnapshot;
  fleet: DeviceGroup[];
}

export async function fetchState(): Promise<State> {
  const response = await fetch('/sandbox/state');
  if (!response.ok) throw new Error(`The sandbox answered ${response.status}.`);
  return response.json();
}

export async function post(
  route: 'say' | 'click' | 'home' | 'clock' | 'fleet',
  body: object,
): Promise<void> {
  const response = await fetch(`/sandbox/${route}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error((await response.json()).error);
}
