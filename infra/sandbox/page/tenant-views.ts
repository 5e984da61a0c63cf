import { type Child, el } from './dom.js';
import type { App, Assignment, DeviceGroup, Group } from './tenant-shapes.js';

const STATES: Record<string, string> = {
  published: 'Published',
  processing: 'Processing',
  notPublished: 'Not published',
};

const INTENTS: Record<string, string> = {
  available: 'Available to',
  required: 'Required for',
  uninstall: 'Removed from',
};

export function appView(app: App, groups: Group[]): HTMLElement {
  const state = STATES[app.publishingState] ?? app.publishingState;
  const assignments = app.assignments.map((each) => describeAssignment(each, groups));
  const view = el(
    'section',
    'app',
    el(
      'div',
      'spread',
      el('h3', '', app.displayName),
      el('span', `state ${app.publishingState}`, state),
    ),
    el(
      'p',
      'quiet',
      [`Version ${app.displayVersion ?? 'unknown'}`, app.publisher].filter(Boolean).join(' · '),
    ),
    el('dl', '', ...fact('Assignments', assignments.length > 0 ? assignments : ['None'])),
    el(
      'details',
      '',
      el('summary', 'quiet', 'Commands'),
      el(
        'dl',
        '',
        ...fact('Install', [el('code', '', app.installCommandLine ?? '')]),
        ...fact('Uninstall', [el('code', '', app.uninstallCommandLine ?? '')]),
      ),
    ),
  );
  view.ariaLabel = app.displayName;
  view.dataset.appId = app.id;
  return view;
}

export function groupViews(groups: Group[], fleet: DeviceGroup[]): HTMLElement[] {
  const others = groups.filter(({ id }) => !fleet.some((each) => each.id === id));
  return [
    ...fleet.map((group) =>
      groupView(group.displayName, count(group.devices, 'device'), ...installs(group)),
    ),
    ...others.map((group) => groupView(group.displayName, count(group.memberCount, 'member'))),
  ];
}

function groupView(name: string, size: string, ...details: HTMLElement[]): HTMLElement {
  const heading = el('div', 'spread', el('span', '', name), el('span', 'quiet', size));
  return el('div', 'group', heading, ...details);
}

function installs({ packages, failed }: DeviceGroup): HTMLElement[] {
  const installed = packages.flatMap(({ id, versions }) =>
    Object.entries(versions)
      .filter(([version]) => version !== 'none')
      .map(([version, devices]) => `${id} ${version} on ${devices.toLocaleString()}`),
  );
  return [
    ...installed.map((line) => el('p', 'quiet', line)),
    ...failed.map(({ displayName, devices }) =>
      el('p', 'quiet failed', `${displayName} failed on ${devices.toLocaleString()}`),
    ),
  ];
}

export function describeAssignment({ intent, target }: Assignment, groups: Group[]): string {
  const type = target['@odata.type'];
  const everyone = type.includes('allDevices') ? 'all devices' : 'all users';
  const group = groups.find(({ id }) => id === target.groupId)?.displayName ?? target.groupId;
  const verb = type.includes('exclusion') ? 'Excludes' : (INTENTS[intent] ?? intent);
  return `${verb} ${group ?? everyone}`;
}

export function fact(name: string, values: Child[]): HTMLElement[] {
  return [el('dt', '', name), ...values.map((value) => el('dd', '', value))];
}

function count(number: number, noun: string): string {
  return `${number.toLocaleString()} ${noun}${number === 1 ? '' : 's'}`;
}
