// The apps that can be adopted, and what the approval card shows for one.
import type { AdoptFacts, AdoptPlan } from '../../core/apps/adopt/adopt-plan.js';
import type { Proposal } from '../../core/apps/adopt/propose-package.js';
import type { Difference } from '../../core/apps/updates/differences.js';
import type { ExistingApp } from '../../core/intune/existing-apps.js';
import { type Block, type Card, commandButton, facts, note, text, warning } from '../card.js';
import { routine } from '../routine.js';
import { count, oneLine, shorten } from '../wording.js';
import { noticeCard } from './notices.js';
import { type Paging, pageButtons, pageNote } from './paging.js';
import { describeContext } from './publish-plan.js';
import type { PlanView } from './request.js';
import { groupNames } from './rings.js';

export interface CandidateRow {
  app: ExistingApp;
  tool: string | undefined;
  proposal: Proposal;
}

export function candidatesCard(rows: CandidateRow[], paging: Paging): Card {
  if (paging.total === 0) {
    const why = 'Intune has no published Win32 app that Ringwarden does not already manage.';
    return noticeCard('No apps to adopt', why, [commandButton('Apps', 'apps')]);
  }
  return {
    title: `${count(paging.total, 'app')} to adopt`,
    tone: 'neutral',
    blocks: [
      ...rows.map(candidateItem),
      ...pageNote(paging),
      note('Adopting needs approval, and changes nothing on devices.'),
    ],
    buttons: pageButtons(paging),
  };
}

function candidateItem({ app, tool, proposal: { sure, offered } }: CandidateRow): Block {
  const about = [
    oneLine(app.displayVersion, 40) || 'No version',
    app.isAssigned ? 'assigned' : 'unassigned',
    tool ? `made with ${tool}` : oneLine(app.publisher, 60),
  ];
  const doubtful = offered[0] ? `Doubtful: perhaps ${offered[0].id}` : 'No package matches';
  return {
    kind: 'item',
    title: oneLine(app.displayName, 120),
    lines: [about.filter(Boolean).join(' · '), sure ? `${sure.id} (${sure.basis})` : doubtful],
    button: commandButton(sure ? 'Adopt' : 'Choose package', 'adopt', app.id),
  };
}

export function adoptPlanView(
  { asked, name, links, install }: AdoptPlan,
  { basis, assignments, nextVersion, differences, cautions }: AdoptFacts,
  groupRoom: number,
): PlanView {
  const named = (names: string[]): string =>
    groupNames(
      names.map((one) => ({ name: one })),
      groupRoom,
    );
  const needs = links.filter(({ how }) => how === 'depends on').map((link) => link.name);
  const next = nextVersion ? `Our ${nextVersion}` : 'Our next version';
  return {
    verbs: { ask: 'adopt', doing: 'Adopting', done: 'Adopted' },
    summary: [
      facts([
        ['App in Intune', `${oneLine(name, 200)} (${asked.app})`],
        ['Package', `${install.id} (${basis.package})`],
        ['Version', `${install.version} (${basis.version})`],
        ['Build', `${install.architecture}, ${install.locale}`],
      ]),
      text(
        'Nothing changes on devices or in its assignments. Its next update takes over its assignments and details, through rings and with its own approval.',
      ),
    ],
    detail: [
      ...cautions.map(warning),
      facts([
        ['Assignments', named(assignments) || 'None'],
        ['Depends on', named(needs)],
      ]),
      { kind: 'heading', text: `${next} would differ` },
      ...differences.flatMap(differenceBlocks),
      ...(differences.some(({ what }) => what === 'Context')
        ? []
        : [routine(facts([['Context', `The same: ${describeContext(install)}`]]))]),
      install.adopted.isListed
        ? routine(
            note(
              `Intune gives no package back. A revert to ${install.version}, or a restore, uses the catalogue's installer, from ${new URL(install.url).host} with the SHA-256 ${install.sha256}.`,
            ),
          )
        : warning(
            `The catalogue does not have ${install.version}, and Intune gives no package back. So devices cannot be reverted to it, nor the app restored if it is deleted.`,
          ),
    ],
  };
}

function differenceBlocks({ what, before, after }: Difference): Block[] {
  if (!what.endsWith('command'))
    return [facts([[what, `Now: ${oneLine(before, 400)}\nOurs: ${oneLine(after, 400)}`]])];
  return [
    { kind: 'code', label: `${what} now`, text: shorten(before, 1_100) },
    { kind: 'code', label: `${what}, ours`, text: after },
  ];
}
