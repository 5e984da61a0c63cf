// The newcomer's story: publish an app, update it, break the update, halt it and revert it. Each
// step is read from the sandbox's state, so it holds whether the guide or the person did the last.
import type { Message } from '../chat/message.js';
import { fetchState, type State } from './api.js';
import { PUBLISH, UPDATE } from './suggestions.js';
import { isVisible, type Viewpoint } from './viewpoint.js';

export const LAST_STEP = 5;
const FAILING_PERCENT = 60;
const WAIT_HOURS = 0.5;
const MOST_WAITS = 24;

export interface GuideActions {
  look(change: Partial<Viewpoint>): void;
  say(text: string): Promise<unknown>;
  press(message: Message, button: string): Promise<unknown>;
  passTime(hours: number): Promise<unknown>;
  breakRelease(group: string, percent: number): Promise<unknown>;
}

export interface Hint {
  step?: number;
  /** How many its story has, if not `LAST_STEP`. */
  steps?: number;
  text: string;
  label?: string;
  act?: () => unknown;
}

export interface Scene extends State {
  viewpoint: Viewpoint;
  isBroken: boolean;
  actions: GuideActions;
}

export function approvalHint(scene: Scene, isGuided: boolean): Hint | undefined {
  const { transcript, viewpoint, people, actions } = scene;
  const waiting = offering(transcript, 'Approve').filter(({ channel }) => channel !== 'dm');
  const card = waiting.findLast((message) => isVisible(message, viewpoint));
  if (!card) {
    const { via, channel } = waiting.at(-1) ?? {};
    if (!via || !isGuided) return undefined;
    const act = (): void => actions.look({ via, channel });
    return { text: 'A request is waiting in another channel.', label: 'Go to it', act };
  }
  if (!people.find(({ key }) => key === viewpoint.person)?.roles.includes('approver')) {
    return {
      text: 'Nothing reaches Intune until a second person approves this plan.',
      label: 'Switch to Approver',
      act: () => actions.look({ person: 'approver' }),
    };
  }
  if (!isGuided) return undefined;
  return {
    text: 'The card shows who gets the app, and what will run on their PCs.',
    label: 'Press it for me',
    act: () => actions.press(card, 'Approve'),
  };
}

export function storyHint(scene: Scene): Hint | undefined {
  const { tenant, transcript, actions } = scene;
  const typing = (step: number, text: string, label: string, command: string): Hint => ({
    step,
    text,
    label,
    act(): Promise<unknown> {
      actions.look({ person: 'admin', channel: 'ops' });
      return actions.say(command);
    },
  });
  const pads = tenant.apps.filter(({ displayName }) => displayName.startsWith('Acme Pad'));
  if (pads.some(({ displayName }) => displayName.includes('(Revert')))
    return {
      text: 'That is the story. Pass time to watch the revert, or type "help" for more.',
    };
  const update = pads.findLast(({ displayName }) => displayName.includes('(Update)'));
  if (update) {
    const isHalted = offering(transcript, 'Revert devices').length > 0;
    if (!isHalted || update.assignments.length > 0) return rolloutHint(scene);
    const text = 'Halted: no more PCs get 2.0. A revert puts back those that have it.';
    return typing(5, text, 'Ask for a revert', 'revert Acme.Pad');
  }
  if (pads.length === 0)
    return typing(1, 'As Admin, ask for an app from WinGet.', 'Ask for Acme Pad', PUBLISH);
  // The app is in the tenant well before its job has finished.
  if (!transcript.some(({ text }) => text.includes('Published Acme Pad 1.0')))
    return pads.length > 1 ? undefined : { step: 1, text: 'Ringwarden is uploading it to Intune.' };
  const text = 'Acme Pad 1.0 is in Intune, and 2.0 is out. Send it ring by ring, 30 PCs first.';
  return typing(2, text, 'Ask for the update', UPDATE);
}

function rolloutHint({ transcript, viewpoint, isBroken, actions }: Scene): Hint | undefined {
  const alerts = alertsIn(transcript);
  const alert = alerts.findLast((message) => isVisible(message, viewpoint));
  if (alert && viewpoint.person === 'oncall') {
    return {
      step: 4,
      text: 'The alert says what fails and where. Stopping needs no approval: Halt is at its foot.',
      label: 'Press it for me',
      act: () => actions.press(alert, 'Halt'),
    };
  }
  if (alerts.length > 0) {
    return {
      step: 4,
      text: 'Ringwarden saw the failures and has raised an alert.',
      label: 'Read it as On-call',
      act: () => actions.look({ person: 'oncall', channel: 'alerts' }),
    };
  }
  if (offering(transcript, 'Pause').length === 0) return undefined;
  return {
    step: 3,
    text: isBroken
      ? 'Installs now fail, as devices check in over the next hours.'
      : 'Only the canary is offered the update so far. What if it is a bad one?',
    label: isBroken ? 'Pass time' : 'Break the release',
    async act(): Promise<void> {
      if (!isBroken) await actions.breakRelease('Production', FAILING_PERCENT);
      for (let waits = 0; waits < MOST_WAITS; waits++) {
        await actions.passTime(WAIT_HOURS);
        if (alertsIn((await fetchState()).transcript).length > 0) return;
      }
    },
  };
}

function alertsIn(transcript: Message[]): Message[] {
  return offering(transcript, 'Halt').filter(({ channel }) => channel === 'alerts');
}

function offering(transcript: Message[], label: string): Message[] {
  return transcript.filter(({ buttons }) => buttons.includes(label));
}
