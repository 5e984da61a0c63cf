import { asGuid } from '../../packaging/msi/read-msi.js';
import type { InstallPlan } from '../install-plan.js';
import { candidates, markerPath } from './places.js';
import { type Check, type Comparison, PLACEHOLDER, type Rule } from './rule.js';

const ORDER = {
  '=': 'exactly',
  '!=': 'other than',
  '<': 'below',
  '<=': 'at most',
  '>': 'above',
  '>=': 'at least',
};
const TEXT: Record<string, string> = { '=': 'is', '!=': 'is not', contains: 'contains' };

/** The rule as the end of a sentence that begins "Installed when". */
export function describeRule(rule: Rule, plan: InstallPlan, version: string): string {
  if (!('rules' in rule)) return describeCheck(rule, plan, version);
  return rule.rules
    .map((part) => {
      const words = describeRule(part, plan, version);
      return 'rules' in part ? `[${words}]` : words;
    })
    .join(`, ${rule.kind} `);
}

export function ownProductCode({ identity }: InstallPlan): string | undefined {
  return identity.productCodes.map(asGuid).find(Boolean);
}

function describeCheck(check: Check, plan: InstallPlan, version: string): string {
  const compared = ({ as, operator, wanted }: Comparison): string =>
    as === 'text' || operator === 'contains'
      ? `${TEXT[operator]} the text "${wanted}"`
      : `is ${as === 'number' ? 'a number ' : ''}${ORDER[operator]} ${wanted.replace(PLACEHOLDER, () => version)}`;
  const place = (path: string): string => {
    const both = path.startsWith('HK') ? 'registry view' : 'Program Files folder';
    const notes = [
      ...(PLACEHOLDER.test(path) ? ['or that of a later version'] : []),
      ...(candidates(path).length > 1 ? [`in either ${both}`] : []),
    ];
    const name = path.replace(PLACEHOLDER, () => version);
    return notes.length > 0 ? `${name} (${notes.join(', ')})` : name;
  };
  switch (check.kind) {
    case 'file':
      return check.comparison
        ? `the ${check.of} version of ${place(check.path)} ${compared(check.comparison)}`
        : `the file ${place(check.path)} exists`;
    case 'folder':
      return `the folder ${place(check.path)} exists`;
    case 'registry': {
      if (check.value === undefined) return `the registry key ${place(check.path)} exists`;
      const value = `the value "${check.value}" of ${place(check.path)}`;
      if (!check.comparison) return `${value} exists`;
      const prefix = check.comparison.as === 'version' ? 'the version in ' : '';
      return `${prefix}${value} ${compared(check.comparison)}`;
    }
    case 'msi':
      return check.comparison
        ? `the version of the MSI product ${check.code} ${compared(check.comparison)}`
        : `the MSI product ${check.code ?? ownProductCode(plan)} is installed${check.code ? '' : ` in version ${plan.identity.version} or later`}`;
    case 'marker':
      return `the marker that Ringwarden's install writes to ${markerPath(plan, check.place).replace(':', '')} says ${version} or later`;
    case 'office':
      return `Office is ${check.bits}-bit`;
  }
}
