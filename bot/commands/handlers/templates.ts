import { type Card, commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { newTemplateForm } from '../../../cards/views/template-forms.js';
import {
  confirmDeletionCard,
  type TemplateView,
  templateCard,
  templateListCard,
} from '../../../cards/views/templates.js';
import { appsUsing } from '../../../core/apps/style.js';
import {
  blankSettings,
  changeSettings,
  revisionOf,
  verifyRevision,
} from '../../../core/rollouts/templates/change-settings.js';
import {
  createTemplate,
  deleteTemplate,
  replaceTemplate,
  verifyDeletable,
  verifyNameIsFree,
} from '../../../core/rollouts/templates/manage.js';
import { seedFailures } from '../../../core/rollouts/templates/seeding.js';
import {
  defaultTemplate,
  getTemplate,
  listTemplates,
  setDefaultTemplate,
} from '../../../core/rollouts/templates/templates.js';
import { isNone } from '../../../core/rollouts/templates/values.js';
import type { Db } from '../../../core/store/schema.js';
import type { Answer, Call, Command, Invocation, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import {
  asksForForm,
  EDIT_OPTIONS,
  FROM_FORM,
  isEmpty,
  readChange,
  SETTINGS_OPTIONS,
  settingsForm,
  verifyFormIsCurrent,
} from './template-editing.js';

export const TEMPLATE_AREA = 'Templates';
const PAGE_SIZE = 8;

export async function drawTemplate(
  db: Db,
  name: string,
  outcome: Pick<TemplateView, 'done' | 'notes'> = {},
): Promise<Card> {
  const template = await getTemplate(db, name);
  const isDefault = (await defaultTemplate(db))?.name === template.name;
  const apps = await appsUsing(db, name);
  return templateCard({ template, isDefault, apps, ...outcome });
}

export const templateList: Command = {
  name: 'template list',
  area: TEMPLATE_AREA,
  summary: 'List the ring templates.',
  roles: ['viewer'],
  options: PAGE_OPTION,
  example: 'template list',
  async run(call: Call, { store: { db } }: Services): Promise<Answer> {
    const all = await listTemplates(db);
    return templateListCard({
      ...(await loadPage(call, PAGE_SIZE, async (range) => pageOf(all, range))),
      defaultName: (await defaultTemplate(db))?.name,
      failures: await seedFailures(db),
    });
  },
};

export const templateShow: Command = {
  name: 'template show',
  area: TEMPLATE_AREA,
  summary: "Show a template's rings and gate.",
  roles: ['viewer'],
  argument: '<name>',
  example: 'template show standard',
  run({ words }: Call, { store }: Services): Promise<Answer> {
    return drawTemplate(store.db, words.join(' '));
  },
};

function hasNoOptions({ options }: Invocation): boolean {
  return Object.keys(options).length === 0;
}

export const templateCreate: Command = {
  name: 'template create',
  area: TEMPLATE_AREA,
  summary: 'Make a template. With no options, by form.',
  roles: ['admin'],
  argument: '[name]',
  options: { ...SETTINGS_OPTIONS, name: FROM_FORM },
  example:
    'template create fast --ring "Pilot; groups=IT Pilot" --ring "Broad; groups=Production; delay=2"',
  opensForm: (invocation) => hasNoOptions(invocation) || asksForForm(invocation),
  async run(call: Call, services: Services): Promise<Answer> {
    const { store } = services;
    const name = call.options.name?.[0] ?? call.words.join(' ');
    if (hasNoOptions(call) || asksForForm(call)) {
      if (name) await verifyNameIsFree(store.db, name);
      const opener = { command: call.command.name, words: call.words, options: { form: 'ring' } };
      return newTemplateForm({ opener, revision: 'new', owner: name });
    }
    await verifyNameIsFree(store.db, name);
    const { settings, notes } = await changeSettings(
      services,
      blankSettings(name),
      readChange(call),
    );
    await store.write((tx) => createTemplate(tx, call.person, settings));
    return drawTemplate(store.db, name, { done: 'Created', notes });
  },
};

export const templateEdit: Command = {
  name: 'template edit',
  area: TEMPLATE_AREA,
  summary: 'Change a template. With no options, by form.',
  roles: ['admin'],
  argument: '<name>',
  options: EDIT_OPTIONS,
  example: 'template edit standard --ring "Production; delay=5" --min-success 98',
  opensForm: asksForForm,
  async run(call: Call, services: Services): Promise<Answer> {
    const { store } = services;
    const before = await getTemplate(store.db, call.words.join(' '));
    const { name } = before;
    if (asksForForm(call)) {
      const edit = { command: call.command.name, words: [name] };
      return settingsForm(call, before, { edit, owner: name });
    }
    verifyFormIsCurrent(call, before);
    const change = readChange(call);
    if (isEmpty(change)) return drawTemplate(store.db, name);
    const { settings: after, notes } = await changeSettings(services, before, change);
    await store.write((tx) => replaceTemplate(tx, call.person, { before, after }));
    return drawTemplate(store.db, name, { done: 'Saved', notes });
  },
};

export const templateDelete: Command = {
  name: 'template delete',
  area: TEMPLATE_AREA,
  summary: 'Delete a template that nothing has chosen.',
  roles: ['admin'],
  argument: '<name>',
  options: { revision: FROM_FORM },
  example: 'template delete fast',
  async run({ words, options, person, isClick }: Call, { store }: Services): Promise<Answer> {
    const template = await getTemplate(store.db, words.join(' '));
    const [revision] = options.revision ?? [];
    if (revision !== undefined) verifyRevision(revision, template);
    else if (isClick) {
      await verifyDeletable(store.db, template, appsUsing);
      return confirmDeletionCard(template, revisionOf(template));
    }
    await store.write((tx) => deleteTemplate(tx, person, template, appsUsing));
    return noticeCard(
      `Deleted template ${template.name}`,
      'Rollouts that use it keep their copy, and the audit log has its settings.',
      [commandButton('Templates', 'template list')],
    );
  },
};

export const templateDefault: Command = {
  name: 'template default',
  area: TEMPLATE_AREA,
  summary: 'Choose the template for apps with no style of their own, or none.',
  roles: ['admin'],
  argument: '<name>',
  example: 'template default standard',
  async run({ words, person }: Call, { store }: Services): Promise<Answer> {
    const name = words.join(' ');
    await store.write((tx) => setDefaultTemplate(tx, person, isNone(name) ? undefined : name));
    if (!isNone(name)) return drawTemplate(store.db, name, { done: 'Chose' });
    return noticeCard(
      'There is no default template now',
      'An app with no style of its own needs --rings for each update.',
      [commandButton('Templates', 'template list')],
    );
  },
};
