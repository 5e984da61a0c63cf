import { commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { OLD_SCRIPT_LINGERS } from '../../../cards/views/remediation-plan.js';
import { count, oneLine } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import { unsentVersions } from '../../../core/overview/in-flight/stop.js';
import { resolveName } from '../../../core/remediations/deployed.js';
import { excludeGroup } from '../../../core/remediations/exclude.js';
import { payloadOf } from '../../../core/remediations/payload.js';
import {
  type RollbackAsk,
  requestRestOfRollback,
  unassignForRollback,
} from '../../../core/remediations/undo/rollback.js';
import { getRollout } from '../../../core/rollouts/rollouts.js';
import type { Db } from '../../../core/store/schema.js';
import { ALERT_OPTION, isFromAlert } from '../alert-buttons.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { numberIn } from '../parsing/words.js';
import { stopBeforeRollback, stopEach } from '../stopping.js';

export const remediationRollback: Command = {
  name: 'remediation rollback',
  area: 'Remediations',
  summary: 'Unassign at once, then ask to restore the previous version or send the undo pair.',
  roles: ['admin', 'oncall'],
  argument: '<name>',
  options: {
    to: { value: 'version|undo', help: 'An earlier version, or "undo" for the undo pair.' },
    version: { value: 'version', help: 'The version to take off, if it is not the latest.' },
    ...ALERT_OPTION,
    ...PURPOSE_OPTIONS,
  },
  example: 'remediation rollback fast-startup-off',
  async run(call: Call, services: Services): Promise<Answer> {
    const { store } = services;
    const to = call.options.to?.[0]?.toLowerCase() === 'undo' ? 'undo' : versionIn(call, 'to');
    const isPlain = to === undefined && versionIn(call, 'version') === undefined;
    // All in the first write: a command that is cut off after that is not run again.
    const begun = await store.write(async (tx) => {
      const { card } = isPlain ? await stopBeforeRollback(tx, call, 'remediation') : {};
      if (card) return { card };
      const places = call.isClick ? [] : [call.place];
      const ask: RollbackAsk = { ...(await versionNamed(tx.db, call)), to, places };
      const rollback = await unassignForRollback(tx, services, ask, askerOf(call).actor);
      if (!isPlain) await stopEach(tx, call, await unsentVersions(tx, ask.name));
      return rollback;
    });
    if ('card' in begun) return begun.card;
    const { name, isStoppedNow } = begun;
    const { isRequested, running } = await requestRestOfRollback(services, begun, askerOf(call));
    // The stopped rollout's card says it all, unless an earlier version has taken over.
    if (isRequested || (isStoppedNow && (isFromAlert(call) || !running))) return undefined;
    return noticeCard(
      `${name} is ${isStoppedNow ? '' : 'already '}rolled back${running ? ` to version ${running}` : ''}`,
      running
        ? `${OLD_SCRIPT_LINGERS} To take version ${running} off as well, type "remediation rollback ${name} --version ${running}".`
        : `It has no earlier version and no undo pair, so devices keep what it changed. ${OLD_SCRIPT_LINGERS}`,
      [commandButton('Show', 'remediation show', name)],
    );
  },
};

export const remediationExclude: Command = {
  name: 'remediation exclude',
  area: 'Remediations',
  summary: 'Take a group out at once, of this version and of later ones.',
  roles: ['admin', 'oncall'],
  argument: '<name> <group>',
  options: PURPOSE_OPTIONS,
  example: 'remediation exclude fast-startup-off "Early Adopters"',
  async run(call: Call, services: Services): Promise<Answer> {
    const [typed = '', ...groupWords] = call.words;
    if (groupWords.length === 0) {
      throw new Problem(
        'usage',
        '"remediation exclude" needs a name and a group.',
        `Example: ${call.command.example}`,
      );
    }
    const name = await resolveName(services.store.db, typed);
    const group = await services.directory.resolveGroup(groupWords.join(' '));
    const { reached, emptiedRing } = await excludeGroup(services, name, group, {
      actor: call.person,
      place: call.place,
    });
    const lines = [
      reached > 0
        ? `That takes out ${count(reached, 'member')}. ${OLD_SCRIPT_LINGERS}`
        : 'None of its members is in an assigned group today, so for now this changes nothing on devices.',
      emptiedRing && `The ring ${emptiedRing} is now empty, and passing it will need "advance".`,
      "The rollout's card shows when Intune has the change. It holds for later versions, until a deployment lifts it with --readmit.",
    ];
    return noticeCard(
      `Excluded ${oneLine(group.name, 60)} from ${name}`,
      lines.filter(Boolean).join(' '),
      [commandButton('Status', 'status', name)],
    );
  },
};

/** A button names its rollout, and so means that rollout's version and no later one. */
async function versionNamed(db: Db, call: Call): Promise<Pick<RollbackAsk, 'name' | 'version'>> {
  const id = numberIn(call);
  if (id === undefined)
    return {
      name: await resolveName(db, call.words.join(' ')),
      version: versionIn(call, 'version'),
    };
  const rollout = await getRollout(db, id);
  if (rollout.kind !== 'remediation') {
    throw new Problem(
      'wrong-kind',
      `Rollout ${id} (${rollout.title}) is not of a remediation.`,
      `Type "rollback ${id}" instead.`,
    );
  }
  const { name, number } = payloadOf(rollout);
  return { name, version: number };
}

function versionIn({ options }: Call, option: string): number | undefined {
  const [typed] = options[option] ?? [];
  if (typed === undefined) return undefined;
  const digits = /^v?([1-9]\d{0,5})$/i.exec(typed)?.[1];
  if (digits) return Number(digits);
  throw new Problem(
    'usage',
    `--${option} needs a version's number${option === 'to' ? ', or "undo"' : ''}.`,
    'Nothing was changed. "remediation show" lists the versions.',
  );
}
