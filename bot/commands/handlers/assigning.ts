// The commands that change who gets an app which is already published.
import { requestAssign, requestUnassign } from '../../../core/apps/assigning/assign.js';
import { type ManagedApp, resolveManagedApp } from '../../../core/apps/managed-apps.js';
import { requestRetire } from '../../../core/apps/retiring/retire.js';
import { requestUninstall } from '../../../core/apps/uninstalling/uninstall-job.js';
import { Ambiguity } from '../../../core/base/ambiguity.js';
import { Problem } from '../../../core/base/problem.js';
import { resolveAudience } from '../../../core/intune/audiences.js';
import type { Filter } from '../../../core/rollouts/settings.js';
import { blankRing, changeRing } from '../../../core/rollouts/templates/change-ring.js';
import type { Db } from '../../../core/store/schema.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, OptionSpec, Services } from '../command.js';
import { appName, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

const COMMON_OPTIONS = { ...VARIANT_OPTIONS, ...PURPOSE_OPTIONS };

const FILTER_OPTIONS: Record<string, OptionSpec> = {
  filter: { value: 'name', help: 'An assignment filter.' },
  'filter-mode': { value: 'include|exclude', help: 'How that filter applies (include).' },
};

export const assign: Command = {
  name: 'assign',
  area: 'Apps',
  summary: 'Give a published app to a group, All Devices or All Users, or exclude a group.',
  roles: ['admin'],
  argument: '<app>',
  options: {
    available: { value: 'group', help: 'Offer it in Company Portal.', repeatable: true },
    required: { value: 'group', help: 'Install it.', repeatable: true },
    exclude: {
      value: 'group',
      help: 'Keep installs, updates and uninstalls from a group. This acts at once.',
      repeatable: true,
    },
    ...FILTER_OPTIONS,
    ...COMMON_OPTIONS,
  },
  example: 'assign Acme.Pad --required "IT Pilot"',
  async run(call: Call, services: Services): Promise<Answer> {
    const { required = [], available = [], exclude = [] } = call.options;
    if (required.length + available.length + exclude.length === 0)
      throw misuse(call, 'needs --available, --required or --exclude, with a group');
    const { id } = await resolveManagedApp(services.store.db, appName(call));
    const ask = { required, available, exclude, filter: await filterOf(call, services) };
    await requestAssign(services, id, ask, askerOf(call));
    return undefined;
  },
};

export const unassign: Command = {
  name: 'unassign',
  area: 'Apps',
  summary: 'Remove an assignment at once. Lifting an exclusion needs approval.',
  roles: ['admin', 'oncall'],
  argument: '<app> <group>',
  options: COMMON_OPTIONS,
  example: 'unassign Acme.Pad "IT Pilot"',
  async run(call: Call, services: Services): Promise<Answer> {
    const { managed, group } = await appAndGroup(services.store.db, call);
    await requestUnassign(services, managed.id, group, askerOf(call));
    return undefined;
  },
};

export const uninstall: Command = {
  name: 'uninstall',
  area: 'Apps',
  summary: 'Remove an app from the devices of a group, All Devices or All Users.',
  roles: ['admin'],
  argument: '<app> <group>',
  options: {
    rings: {
      value: 'template',
      help: "Begin with that template's rings that lie within the group.",
    },
    ...FILTER_OPTIONS,
    ...COMMON_OPTIONS,
  },
  example: 'uninstall Acme.Pad "Early Adopters"',
  async run(call: Call, services: Services): Promise<Answer> {
    const { managed, group } = await appAndGroup(services.store.db, call);
    const ask = {
      audience: await resolveAudience(services.directory, group),
      filter: await filterOf(call, services),
      template: call.options.rings?.[0],
    };
    await requestUninstall(services, managed.id, ask, askerOf(call));
    return undefined;
  },
};

export const retire: Command = {
  name: 'retire',
  area: 'Apps',
  summary: 'Stop following an app, and delete its apps in Intune. Devices keep it.',
  roles: ['admin'],
  argument: '<app>',
  options: COMMON_OPTIONS,
  example: 'retire Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    const { id } = await resolveManagedApp(services.store.db, appName(call));
    await requestRetire(services, id, askerOf(call));
    return undefined;
  },
};

async function filterOf({ options }: Call, services: Services): Promise<Filter | undefined> {
  const fields = { filter: options.filter?.[0], 'filter-mode': options['filter-mode']?.[0] };
  const ring = blankRing();
  return (await changeRing(services, ring, { ring: ring.name, fields, isWhole: false })).filter;
}

/** Either name may have spaces and no quotes, so the app is the longest beginning that names one. */
async function appAndGroup(db: Db, call: Call): Promise<{ managed: ManagedApp; group: string }> {
  const { words } = call;
  for (let length = words.length - 1; length > 0; length--) {
    const rest = words.slice(length);
    try {
      const managed = await resolveManagedApp(
        db,
        appName({ ...call, words: words.slice(0, length) }),
      );
      return { managed, group: rest.join(' ') };
    } catch (error) {
      if (!(error instanceof Ambiguity)) throw error;
      if (error.code === 'unknown-app' && length > 1) continue;
      const candidates = error.candidates.map((one) => ({
        ...one,
        words: [...one.words, ...rest],
      }));
      throw new Ambiguity(error.code, error.message, error.remedy, candidates);
    }
  }
  throw misuse(call, 'needs an app and a group');
}

function misuse({ command }: Call, lack: string): Problem {
  return new Problem('usage', `"${command.name}" ${lack}.`, `Example: ${command.example}`);
}
