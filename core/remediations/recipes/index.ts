import { nearest } from '../../base/nearest.js';
import { Problem } from '../../base/problem.js';
import { quote, quoteList } from '../../powershell/quote.js';
import { type Assembly, assembleScript } from './assemble.js';
import { onedrivePin } from './definitions/onedrive-pin.js';
import { rebootReminder, rebootUnattended } from './definitions/reboot.js';
import { fastStartupOff, registryValue } from './definitions/registry.js';
import { removeApp } from './definitions/remove-app.js';
import { serviceState } from './definitions/service.js';
import { staleProfiles, storageCleanup } from './definitions/storage.js';
import { items, readValues, shorten } from './parameters.js';
import type { BuiltRecipe, Parameter, ParameterValue, Recipe, RecipeDefinition } from './recipe.js';

export { isRecipeScript } from './assemble.js';
export type { Recipe } from './recipe.js';

const DEFINITIONS: readonly RecipeDefinition[] = [
  onedrivePin,
  rebootReminder,
  rebootUnattended,
  fastStartupOff,
  storageCleanup,
  staleProfiles,
  registryValue,
  serviceState,
  removeApp,
];

export const RECIPES: readonly Recipe[] = DEFINITIONS;

/** A recipe's scripts for the given `name=value` pairs. The same input gives the same text. */
export function buildRecipe(name: string, pairs: readonly string[]): BuiltRecipe {
  const recipe = findRecipe(name);
  const values = readValues(recipe, pairs);
  const { runAs = recipe.runAs, settings, warnings = [], notes = [] } = recipe.prepare(values);
  const given = recipe.parameters.map((one) => [settingName(one), literal(one, values[one.name])]);
  const assembly: Assembly = {
    folder: recipe.folder ?? recipe.name,
    runAs,
    settings: { ...Object.fromEntries(given), ...settings },
  };
  const built = {
    recipe,
    values,
    runAs,
    detection: assembleScript(recipe.name, 'detect', assembly),
  };
  if (values['report-only']) {
    return { ...built, remediation: undefined, undo: undefined, warnings: notes };
  }
  return {
    ...built,
    remediation: assembleScript(recipe.name, 'remediate', assembly, recipe.hasTask),
    undo: recipe.canUndo
      ? {
          detection: assembleScript(`${recipe.name}-undo`, 'undo-detect', assembly),
          remediation: assembleScript(`${recipe.name}-undo`, 'undo-remediate', assembly),
        }
      : undefined,
    warnings: [...warnings, ...notes],
  };
}

export function findRecipe(name: string): RecipeDefinition {
  const found = DEFINITIONS.find((recipe) => recipe.name === name.toLowerCase());
  if (found) return found;
  const names = DEFINITIONS.map((recipe) => recipe.name);
  const meant = nearest(name, names);
  throw new Problem(
    'unknown-recipe',
    `There is no recipe "${shorten(name)}".`,
    meant ? `Did you mean ${meant}?` : `The recipes are ${names.join(', ')}.`,
  );
}

/** `min-free-gb` is `$Settings.MinFreeGb`. */
function settingName({ name }: Parameter): string {
  return name.replace(/(?:^|-)(.)/g, (_match, first: string) => first.toUpperCase());
}

function literal({ type }: Parameter, value: ParameterValue | undefined): string {
  if (type === 'list') return quoteList(items(value));
  if (type === 'boolean') return `$${value}`;
  return type === 'integer' ? String(value) : quote(String(value));
}
