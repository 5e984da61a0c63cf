// A card as neither platform has it. Every string is plain text, and the renderers keep it so.

export type Tone = 'neutral' | 'accent' | 'good' | 'warning' | 'bad';

/** A button press is a command, and is authorised like one that was typed. */
export interface Action {
  command: string;
  words?: string[];
  options?: Record<string, string | string[]>;
  /** The answer takes the clicked card's place, as when turning a page. */
  inPlace?: boolean;
}

export type Button =
  { label: string; action: Action; style?: 'primary' | 'danger' } | { label: string; url: string };

export interface Fact {
  label: string;
  value: string;
  isRoutine?: boolean;
}

export interface Choice {
  label: string;
  value: string;
}

/** `routine.ts` marks the blocks and facts that an approval card may fold away. */
export type Block = Content & { isRoutine?: boolean };

type Content =
  | { kind: 'heading'; text: string }
  | { kind: 'text'; text: string }
  | { kind: 'note'; text: string }
  | { kind: 'warning'; text: string }
  /** A table's rows keep their columns, however long. A list's run on after their labels. */
  | { kind: 'facts'; facts: Fact[]; layout?: 'table' | 'list' }
  | { kind: 'code'; label: string; text: string }
  | { kind: 'bar'; heading?: string; parts: { tone: Tone; amount: number }[]; caption: string }
  | { kind: 'item'; title: string; lines: string[]; button?: Button | undefined }
  /** Beside the inputs that it sends, rather than at the card's foot. */
  | { kind: 'button'; button: Button }
  /** An input's value reaches the command as the option of the same name. */
  | { kind: 'choice'; name: string; label: string; choices: Choice[]; value: string }
  | {
      kind: 'input';
      name: string;
      label: string;
      hint: string;
      value?: string | undefined;
      isRequired?: boolean;
    }
  /** Detail that is closed at first, except in Slack's modals and Home tab, and there if it has inputs. */
  | { kind: 'fold'; label: string; blocks: Block[] };

export interface Card {
  /** What happened or what is wanted. It is also the notification's text. */
  title: string;
  tone: Tone;
  blocks: Block[];
  buttons?: Button[];
  /** People to notify, named in a line below the title. */
  mentions?: Mention[];
  /**
   * Makes the card a form with a Save button. Slack opens a form only upon a press or a slash
   * command, so after a mention it shows a button for `opener` instead.
   */
  form?: { opener: Action; submit: Action };
}

export const LONGEST_TITLE = 130;

/** Any more are only counted, so that a large on-call group cannot make an alert too big to send. */
export const MOST_MENTIONS = 20;

export interface Mention {
  entraId: string;
  name: string;
  email: string | undefined;
}

export function text(value: string): Block {
  return { kind: 'text', text: value };
}

export function note(value: string): Block {
  return { kind: 'note', text: value };
}

export function warning(value: string): Block {
  return { kind: 'warning', text: value };
}

/** Facts with no value are left out. */
export function facts(entries: [label: string, value: string | undefined][]): Block {
  return {
    kind: 'facts',
    facts: entries.flatMap(([label, value]) => (value ? [{ label, value }] : [])),
  };
}

export function commandButton(label: string, command: string, ...words: string[]): Button {
  return { label, action: { command, words } };
}

export function isApprove(button: Button): boolean {
  return 'action' in button && button.action.command === 'approve';
}
