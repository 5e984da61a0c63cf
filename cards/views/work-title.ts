import { oneLine } from '../wording.js';

const VERBS: Record<string, string> = {
  update: 'update to',
  rollback: 'roll back to',
  remediation: 'deploy remediation',
  'remediation-undo': 'deploy',
  'remediation-restore': 'restore remediation',
  verification: 'stop verifying',
  'freeze-lift': 'lift the freeze',
  'time-zone': 'use the time zone',
};

/** How lists name a request, such as "update to Acme Pad 2.0". Other kinds are verbs already. */
export function workTitle(kind: string, title: string, length: number): string {
  return `${VERBS[kind] ?? kind} ${keepingEnd(title, length)}`;
}

/** A title ends in its version, which is what tells it from its neighbours. */
function keepingEnd(title: string, length: number): string {
  const whole = oneLine(title, Number.POSITIVE_INFINITY);
  const end = / \S+$/.exec(whole)?.[0] ?? '';
  if (whole.length <= length || end.length > length / 2) return oneLine(whole, length);
  return oneLine(whole.slice(0, -end.length), length - end.length) + end;
}
