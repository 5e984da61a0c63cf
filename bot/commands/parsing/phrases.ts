// What people say around a command, and instead of its name.

import { Ambiguity } from '../../../core/base/ambiguity.js';
import { RECIPES } from '../../../core/remediations/recipes/index.js';

const OPENING =
  /^(?:[,:]\s*|(?:[/@]?ringwarden|hi|hello|hey|please|pls|kindly|(?:can|could|would) you)(?:[,:!]\s*|\s+|$))+/i;
const CLOSING = /(?:,?\s+(?:please|pls|thanks|thank you)[.!?]*)+$/i;

/** None of these is a command's own name, and each has one meaning. */
export const SYNONYMS: Record<string, string> = {
  '?': 'help',
  commands: 'help',
  'what can you do': 'help',
  'who approved': 'audit',
  'audit export': 'audit --export=csv',
  'export audit': 'audit --export=csv',
  'who am i': 'whoami',
  todo: 'home',
  history: 'activity',
  find: 'search',
  'look for': 'search',
  'search for': 'search',
  info: 'show',
  install: 'publish',
  deploy: 'publish',
  upgrade: 'update',
  'check updates': 'updates check',
  'check for updates': 'updates check',
  'roll back': 'rollback',
  'roll-back': 'rollback',
  'status of': 'status',
  unpause: 'resume',
  continue: 'resume',
  promote: 'advance',
  ack: 'acknowledge',
  approvals: 'pending',
  deny: 'reject',
  decline: 'reject',
  withdraw: 'reject',
  'clean up': 'cleanup',
  'clean-up': 'cleanup',
  'list apps': 'apps',
  'list updates': 'updates',
  'list rollouts': 'rollouts',
  'list jobs': 'jobs',
  'list templates': 'template list',
  'list remediations': 'remediation list',
  templates: 'template',
  freezes: 'freeze',
  'freeze remove': 'freeze lift',
  'freeze delete': 'freeze lift',
  unfreeze: 'freeze lift',
  remediations: 'remediation',
  'deploy remediation': 'remediation deploy',
  'remediation roll back': 'remediation rollback',
  'roll back remediation': 'remediation rollback',
  'rollback remediation': 'remediation rollback',
};
const LONGEST_SYNONYM = 4;
/** How a freeze's days begin. */
const DAYS = /^(\d{4}-|every$|weekend|mon|tue|wed|thu|fri|sat|sun)/i;

/** Words that could mean either of two commands, which do different things to devices. */
const TWO_WAYS = new Map([
  [
    'stop',
    [
      ['halt', 'Halt it', 'Unassigns the open rings at once.'],
      ['pause', 'Pause it', 'Holds the next ring, and leaves the open ones.'],
    ],
  ],
  [
    'undo',
    [
      ['rollback', 'Roll it back', 'New installs get the previous version. Updated devices stay.'],
      ['revert', 'Revert it', 'Puts updated devices back on the previous version, with approval.'],
    ],
  ],
] as const);

/** Quoted text ends in its quotation mark, so none of it is taken for a courtesy. */
export function withoutCourtesies(line: string): string {
  const asked = line.replace(OPENING, '').replace(CLOSING, '');
  // An option's value may well end in a question mark, as in --args /?.
  return asked.includes('--') ? asked : asked.replace(/(?<=\S)\?+$/, '');
}

export function withOwnName(words: string[]): string[] {
  const [first, second = ''] = words.map((word) => word.toLowerCase());
  if (first === 'freeze' && DAYS.test(second)) return ['freeze', 'add', ...words.slice(1)];
  if (first === 'deploy' && RECIPES.some(({ name }) => name === second))
    return ['remediation', ...words];
  for (let length = Math.min(LONGEST_SYNONYM, words.length); length > 0; length--) {
    const phrase = words.slice(0, length).join(' ').toLowerCase();
    const name = Object.hasOwn(SYNONYMS, phrase) && SYNONYMS[phrase];
    if (name) return [...name.split(' '), ...words.slice(length)];
  }
  return words;
}

/** As in "approve request 5". */
export function withoutNoun(words: string[]): string[] {
  const [noun = '', number = ''] = words;
  return /^(request|job|rollout)$/i.test(noun) && /^#?\d+$/.test(number) ? words.slice(1) : words;
}

export function verifyOneMeaning([first = '', ...rest]: string[]): void {
  const ways = TWO_WAYS.get(first.toLowerCase() as 'stop' | 'undo');
  if (!ways) return;
  const words = withoutNoun(rest);
  const canRepeat = !words.some((word) => word.startsWith('--'));
  throw new Ambiguity(
    'ambiguous-command',
    `"${first}" could mean ${ways.map(([command]) => command).join(' or ')}.`,
    canRepeat ? 'Nothing was changed yet. Choose one.' : 'Nothing was changed. Type "rollouts".',
    canRepeat ? ways.map(([command, title, detail]) => ({ command, title, detail, words })) : [],
  );
}
