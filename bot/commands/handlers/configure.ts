import type { Card } from '../../../cards/card.js';
import {
  autoDeployForm,
  ringlessForm,
  styleCard,
  templateChoiceForm,
} from '../../../cards/views/app-style.js';
import { withOptions } from '../../../cards/views/template-forms.js';
import { appAction, withVariant } from '../../../cards/views/variant.js';
import {
  getManagedApp,
  type ManagedApp,
  resolveManagedApp,
} from '../../../core/apps/managed-apps.js';
import { configureOptions, optionsOf } from '../../../core/apps/option-changes.js';
import { parseKeep, setKeep } from '../../../core/apps/retention/keep.js';
import { outlookOf } from '../../../core/apps/retention/outlook.js';
import { chosenSettings, describeStyle, saveStyle } from '../../../core/apps/style.js';
import { requestAutoDeploy } from '../../../core/apps/updates/auto-deploy.js';
import { gapsInCover } from '../../../core/apps/updates/standing-approval.js';
import { Problem } from '../../../core/base/problem.js';
import { revisionOf, verifyRevision } from '../../../core/rollouts/templates/change-settings.js';
import { defaultTemplate, listTemplates } from '../../../core/rollouts/templates/templates.js';
import { readChoice } from '../../../core/rollouts/templates/values.js';
import type { AutoDeploy, Db } from '../../../core/store/schema.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { appName, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { HANDLING_OPTIONS, readOptionChanges } from '../options/install-options.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { PORTAL_OPTIONS, portalChange } from './configure-portal.js';
import { changeStyle, editedSettings } from './configure-style.js';
import { VERSION_OPTIONS, versionChange, versionSettings } from './configure-versions.js';
import {
  asksForForm,
  EDIT_OPTIONS,
  FROM_FORM,
  settingsForm,
  verifyFormIsCurrent,
} from './template-editing.js';

const MODES = { always: 'always', never: 'never', default: 'default' } as const;

export const configure: Command = {
  name: 'configure',
  area: 'Apps',
  summary: "Show or choose how an app's updates roll out and are installed.",
  roles: ['admin'],
  argument: '<app>',
  options: {
    template: { value: 'name', help: 'Follow a template.' },
    // What `publish` and `update` call the same thing.
    rings: FROM_FORM,
    ringless: { value: 'devices|users', help: 'Update All Devices or All Users at once.' },
    filter: { value: 'name', help: 'An assignment filter for a ringless rollout, or none.' },
    'filter-mode': { value: 'include|exclude', help: 'How that filter applies (include).' },
    style: {
      value: 'template|custom|ringless|none',
      help: 'Go back to a style with the settings it had. With none, the default template applies.',
    },
    auto: {
      value: 'always|never|default',
      help: 'Deploy new versions without asking. Turning it on needs approval.',
    },
    ...VERSION_OPTIONS,
    keep: {
      value: 'number|none|default',
      help: 'Keep that many versions before the current one, and remove older ones. With none, all stay.',
    },
    ...HANDLING_OPTIONS,
    ...EDIT_OPTIONS,
    ...PORTAL_OPTIONS,
    ...VARIANT_OPTIONS,
    ...PURPOSE_OPTIONS,
  },
  example: 'configure Acme.Pad --template standard',
  opensForm: asksForForm,
  async run(call: Call, services: Services): Promise<Answer> {
    const { store } = services;
    const { options } = call;
    const managed = await resolveManagedApp(store.db, appName(call));
    if (asksForForm(call)) return drawForm(store.db, call, managed);
    verifyCurrent(call, managed);

    const { save: saveVersions, shorterAge } = await versionChange(call, services, managed);
    const mode =
      options.auto?.map((text) => readChoice('--auto', text, MODES))[0] ??
      (shorterAge === undefined ? undefined : managed.autoDeploy);
    const keep = options.keep?.map((text) => parseKeep(text, { forAll: false }))[0];
    const changed = await changeStyle(services, call, managed.style);
    const isHandled = Object.keys(HANDLING_OPTIONS).some((name) => name in options);
    const handling = isHandled && (await readOptionChanges(call, services));
    const savePortal = await portalChange(call, services, managed);
    const isChanged = Boolean(changed || handling || saveVersions) || keep !== undefined;
    if (isChanged) {
      await store.write(async (tx) => {
        if (changed) await saveStyle(tx, call.person, managed, changed.style);
        if (handling) await configureOptions(tx, call.person, managed, handling);
        if (keep !== undefined) await setKeep(tx, call.person, managed, keep);
        await saveVersions?.(tx);
      });
    }
    if (savePortal) await store.write(savePortal);
    if (savePortal && !isChanged && !mode) return undefined;
    const notes = changed?.notes ?? [];
    if (handling)
      notes.push(
        'What is published stays as it is. The next update or revert shows the change, for approval.',
      );
    const isWaiting =
      mode &&
      (await changeAutoDeploy(call, services, {
        id: managed.id,
        mode,
        shorterAge,
        isStyleSaved: isChanged,
      }));
    // The approval card says it all, unless there is a form to close or a style to confirm.
    if (isWaiting && !isChanged && !call.isClick) return undefined;
    if (isWaiting) notes.push('Auto-deploy stays as it is until its request is approved.');

    const now = await getManagedApp(store.db, managed.id);
    return styleCard({
      managed: now,
      description: describeStyle(now),
      options: await optionsOf(store.db, now),
      settings: (await chosenSettings(store.db, now)) ?? (await defaultTemplate(store.db)),
      uncovered: isWaiting ? [] : await gapsInCover(store.db, now),
      retention: { outlook: await outlookOf(store.db, now.id), now: services.clock.now() },
      ...(await versionSettings(store.db, now.id)),
      configure: appAction('configure', now),
      isSaved: isChanged || Boolean(mode && !isWaiting),
      notes,
    });
  },
};

/** Resolves to whether the change waits for approval. */
async function changeAutoDeploy(
  call: Call,
  services: Services,
  {
    id,
    mode,
    shorterAge,
    isStyleSaved,
  }: { id: number; mode: AutoDeploy; shorterAge: number | undefined; isStyleSaved: boolean },
): Promise<boolean> {
  const managed = await getManagedApp(services.store.db, id);
  const asker = askerOf(call);
  try {
    return Boolean(
      await requestAutoDeploy(services, services.approvals, managed, mode, asker, shorterAge),
    );
  } catch (error) {
    if (!isStyleSaved || !(error instanceof Problem)) throw error;
    const message = `The style was saved, but auto-deploy was not changed. ${error.message}`;
    throw new Problem(error.code, message, error.remedy);
  }
}

function editsSettings({ options }: Call): boolean {
  return options.form?.[0] === 'ring' || options.form?.[0] === 'gate';
}

function shownBy({ options }: Call, managed: ManagedApp): unknown {
  return options.form?.[0] === 'auto' ? managed.autoDeploy : managed.style;
}

function verifyCurrent(call: Call, managed: ManagedApp): void {
  const [revision] = call.options.revision ?? [];
  if (editsSettings(call)) verifyFormIsCurrent(call, editedSettings(call, managed.style));
  else if (revision !== undefined) verifyRevision(revision, shownBy(call, managed));
}

async function drawForm(db: Db, call: Call, managed: ManagedApp): Promise<Card> {
  const [edit, owner] = [appAction('configure', managed), withVariant(managed.name, managed)];
  if (editsSettings(call))
    return settingsForm(call, editedSettings(call, managed.style), { edit, owner });
  const [form = ''] = call.options.form ?? [];
  const revision = revisionOf(shownBy(call, managed));
  const context = { opener: withOptions(edit, { form }), revision, owner };
  if (form === 'ringless') return ringlessForm(context, managed);
  if (form === 'auto') return autoDeployForm(context, managed);
  const names = (await listTemplates(db)).map(({ name }) => name);
  const preferred = [managed.style.template, (await defaultTemplate(db))?.name, names[0]];
  const chosen = preferred.find((each) => each !== undefined && names.includes(each));
  return templateChoiceForm(context, names, chosen ?? '');
}
