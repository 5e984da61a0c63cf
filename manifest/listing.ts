// How the app presents itself, on both platforms.

export const NAME = 'Ringwarden';
export const COLOUR = '#4f52b2';
export const TAGLINE = 'Ship apps and fixes to Intune, with approval and rings.';
export const DESCRIPTION =
  'Ringwarden ships WinGet apps and Remediations to Intune from chat. One person asks, and another ' +
  'approves exactly what the card shows. The change then moves through rings of devices. When ' +
  'devices begin to fail, Ringwarden stops the rollout and calls on-call. Type "help" to begin.';

/** What a menu needs of a row of the command table. */
export interface MenuCommand {
  name: string;
  summary: string;
}

/** Teams shows at most twelve. `home` has buttons for approvals and updates, and `help` has the rest. */
const MENU = [
  'home',
  'activity',
  'search',
  'publish',
  'apps',
  'updates',
  'status',
  'halt',
  'rollback',
  'remediation list',
  'remediation deploy',
  'help',
];

export function menuOf(table: readonly MenuCommand[]): MenuCommand[] {
  return MENU.map((name) => {
    const command = table.find((each) => each.name === name);
    if (!command) throw new Error(`The menu names "${name}", which is not in the command table`);
    return command;
  });
}
