import type { Remediation, Version } from '../../core/remediations/deployed.js';
import type { Exclusion } from '../../core/remediations/exclusions.js';
import type { Recipe } from '../../core/remediations/recipes/index.js';
import type { Rollout } from '../../core/rollouts/rollout.js';
import { type Block, type Button, type Card, commandButton, facts, note, text } from '../card.js';
import { count, oneLine, when } from '../wording.js';
import { type Paging, pageButtons, pageNote } from './paging.js';
import { parameterBlocks, settingsOf, undoability } from './remediation-plan.js';
import { groupNames } from './rings.js';
import { standing } from './rollout.js';
import { scriptsButton } from './script-text.js';

export interface DeployedView {
  remediation: Remediation;
  /** Newest first, each with the request that made its package. */
  rollouts: { rollout: Rollout; packageId: number }[];
  exclusions: Exclusion[];
  /** One page of its versions and undos, newest first. */
  history: Version[];
  paging: Paging;
}

export type ListEntry =
  | { kind: 'deployed'; name: string; running: number | undefined; latest: Rollout | undefined }
  | { kind: 'recipe'; recipe: Recipe }
  | { kind: 'folder'; name: string };

export function remediationListCard(entries: ListEntry[], deployed: number, paging: Paging): Card {
  return {
    title: `Remediations: ${deployed} deployed, ${paging.total - deployed} to choose from`,
    tone: 'neutral',
    blocks: [...entries.map(entryBlock), ...pageNote(paging)],
    buttons: pageButtons(paging),
  };
}

export function recipeCard(recipe: Recipe): Card {
  const required = recipe.parameters.filter((one) => one.default === undefined);

  return {
    title: `Recipe ${recipe.name}`,
    tone: 'neutral',
    blocks: [
      text(recipe.purpose),
      facts([
        ['Runs as', recipe.runAs === 'user' ? 'The signed-in user' : 'SYSTEM'],
        ['Schedule', recipe.defaultSchedule],
        ['Can be undone', recipe.canUndo ? 'Yes' : 'No'],
        ['Recurrence', recipe.recurrenceIsFailure ? 'Counts as a failure' : 'Is expected'],
      ]),
      parametersFold(recipe),
      {
        kind: 'code',
        label: 'To deploy it, with any name=value after it',
        text: `remediation deploy ${[recipe.name, ...required.map(({ name }) => `${name}=…`)].join(' ')}`,
      },
    ],
    buttons: [
      required.length > 0
        ? commandButton('How to deploy', 'help', 'remediation', 'deploy')
        : commandButton('Deploy', 'remediation deploy', recipe.name),
    ],
  };
}

function parametersFold({ parameters }: Recipe): Block {
  const blocks = parameters.map(({ name, help, allowed, default: fallback }): Block => {
    const value =
      fallback === undefined ? ' (required)' : `=${oneLine(String(fallback), 80) || '""'}`;
    return { kind: 'item', title: name + value, lines: [`${help} Takes ${allowed}.`] };
  });
  return { kind: 'fold', label: 'Parameters and defaults', blocks };
}

export function teamScriptsCard(name: string, files: { name: string; role: string }[]): Card {
  return {
    title: `Team scripts ${name}`,
    tone: 'neutral',
    blocks: [
      facts(files.map((file) => [file.role, file.name])),
      note('Not deployed under this name.'),
    ],
    buttons: [commandButton('Deploy', 'remediation deploy', name)],
  };
}

export function deployedCard(view: DeployedView, recipes: readonly Recipe[]): Card {
  const { history, paging } = view;
  const { name, current, versions } = view.remediation;
  const shown = current ?? versions[0];
  const recipe = recipes.find((one) => one.name === shown?.plan.recipe);
  const latest = view.rollouts[0]?.rollout;

  const excluded = [
    ...(shown?.plan.excluded ?? []).map((group) => group.name),
    ...view.exclusions.map((group) => `${group.name} (by ${group.by})`),
  ];
  const buttons: (Button | undefined)[] = [
    ...pageButtons(paging),
    latest && commandButton('Status', 'status', String(latest.id)),
    shown && commandButton('Results', 'remediation report', name),
    shown && scriptsButton('Read the scripts', shown.requestId),
  ];
  return {
    title: current
      ? `${name}: version ${current.number} is assigned`
      : `${name}: no version is assigned`,
    tone: 'neutral',
    blocks: [
      ...(shown ? [planFacts(shown, excluded), ...parameterBlocks(shown.plan, recipe)] : []),
      {
        kind: 'item',
        title: count(versions.length, 'version'),
        lines: history.map((version) => versionLine(version, view)),
      },
      ...pageNote(paging),
      ...(recipe ? [parametersFold(recipe)] : []),
    ],
    buttons: buttons.filter((button) => button !== undefined),
  };
}

function planFacts({ plan }: Version, excluded: string[]): Block {
  return facts([
    ['Purpose', oneLine(plan.purpose, 500)],
    ['Owner', oneLine(plan.owner, 120)],
    ...settingsOf(plan),
    ['Can be undone', undoability(plan)],
    [
      'Groups',
      groupNames(
        plan.rollout.rings.flatMap(({ groups }) => groups),
        300,
      ),
    ],
    ['Excluded', oneLine(excluded.join(', '), 400)],
  ]);
}

function versionLine(version: Version, { rollouts }: DeployedView): string {
  const rollout = rollouts.find(({ packageId }) => packageId === version.requestId)?.rollout;
  return [
    `${version.role === 'undo' ? 'Undo of version' : 'Version'} ${version.number}`,
    rollout && (rollout.progress.retired ? 'Retired' : standing(rollout)),
    `request ${version.requestId}, ${when(version.createdAt)}`,
    version.savedResults?.length &&
      `results of ${count(version.savedResults.length, 'device')} saved`,
    version.isPruned && 'package deleted to make room',
  ]
    .filter(Boolean)
    .join(' · ');
}

function entryBlock(entry: ListEntry): Block {
  const name = entry.kind === 'recipe' ? entry.recipe.name : entry.name;
  const item = (title: string, line: string): Block => ({
    kind: 'item',
    title,
    lines: [line],
    button: commandButton('Show', 'remediation show', name),
  });
  if (entry.kind === 'recipe') return item(`${name} (recipe)`, entry.recipe.purpose);
  if (entry.kind === 'folder')
    return item(`${name} (team scripts)`, "From the team's scripts folder.");
  const { running, latest } = entry;
  return item(
    `${name} (${running ? `version ${running} is assigned` : 'no version is assigned'})`,
    latest ? `Rollout ${latest.id}, ${latest.title}: ${standing(latest)}` : '',
  );
}
