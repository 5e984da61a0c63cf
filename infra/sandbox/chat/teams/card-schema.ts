// The Adaptive Cards that every Teams client can show: version 1.5, with a body of 1.2 elements.
import { z } from 'zod';

const common = { id: z.string().min(1).optional(), isVisible: z.boolean().optional() };
const data = z.record(z.string(), z.unknown()).optional();
const sending = { data, associatedInputs: z.enum(['auto', 'none']).optional() };
const title = z.string().min(1);

const submit = z.object({ type: z.literal('Action.Submit'), title, ...sending });
const openUrl = z.object({
  type: z.literal('Action.OpenUrl'),
  title,
  url: z.url({ protocol: /^https?$/ }),
});
const toggle = z.object({
  type: z.literal('Action.ToggleVisibility'),
  title,
  targetElements: z.array(z.union([z.string(), z.object({ elementId: z.string() })])).min(1),
});
const execute = z.object({
  type: z.literal('Action.Execute'),
  title,
  verb: z.string().optional(),
  ...sending,
  fallback: z.object(
    { ...submit.shape, title: title.optional() },
    'Action.Execute needs an Action.Submit fallback',
  ),
});

const NEEDS_ACTION_SET = 'Expected Submit, OpenUrl or ToggleVisibility; Execute needs an ActionSet';
const looseAction = z.discriminatedUnion('type', [submit, openUrl, toggle], NEEDS_ACTION_SET);
const selectAction = z
  .discriminatedUnion(
    'type',
    [
      submit.partial({ title: true }),
      openUrl.partial({ title: true }),
      toggle.partial({ title: true }),
    ],
    NEEDS_ACTION_SET,
  )
  .optional();
const action = z.discriminatedUnion('type', [execute, submit, openUrl, toggle]);

const inputFields = {
  ...common,
  id: z.string().min(1),
  label: z.string().optional(),
  isRequired: z.boolean().optional(),
  value: z.string().optional(),
};
const input = z.discriminatedUnion('type', [
  z.object({ type: z.literal(['Input.Text', 'Input.Date', 'Input.Time']), ...inputFields }),
  z.object({ type: z.literal('Input.Number'), ...inputFields, value: z.number().optional() }),
  z.object({ type: z.literal('Input.Toggle'), ...inputFields, title }),
  z.object({
    type: z.literal('Input.ChoiceSet'),
    ...inputFields,
    choices: z.array(z.object({ title, value: z.string() })).min(1),
  }),
]);

const image = z.object({ type: z.literal('Image'), ...common, url: z.string(), selectAction });
const textRun = z.union([
  z.string(),
  z.object({ type: z.literal('TextRun'), text: z.string(), fontType: z.string().optional() }),
]);
const leaf = z.discriminatedUnion('type', [
  z.object({ type: z.literal('TextBlock'), ...common, text: z.string() }),
  z.object({ type: z.literal('RichTextBlock'), ...common, inlines: z.array(textRun) }),
  z.object({
    type: z.literal('FactSet'),
    ...common,
    facts: z.array(z.object({ title: z.string(), value: z.string() })),
  }),
  z.object({
    type: z.literal('ActionSet'),
    ...common,
    actions: z.array(action).max(6, 'Teams shows six actions in a set'),
  }),
  z.object({ type: z.literal('ImageSet'), ...common, images: z.array(image) }),
  image,
  input,
]);

interface Box {
  id?: string | undefined;
  isVisible?: boolean | undefined;
  items?: CardElement[] | undefined;
}

export type TextRun = z.infer<typeof textRun>;
export type CardAction = z.infer<typeof action>;
export type CardInput = z.infer<typeof input>;
export type CardElement =
  | z.infer<typeof leaf>
  | (Box & { type: 'Container' })
  | (Omit<Box, 'items'> & { type: 'ColumnSet'; columns?: Box[] | undefined });

const elements: z.ZodType<CardElement[]> = z.lazy(() => z.array(element));
const column = z.object({
  type: z.literal('Column').optional(),
  ...common,
  selectAction,
  items: elements.optional(),
});
const element = z.discriminatedUnion(
  'type',
  [
    leaf,
    z.object({ type: z.literal('Container'), ...common, selectAction, items: elements }),
    z.object({
      type: z.literal('ColumnSet'),
      ...common,
      selectAction,
      columns: z.array(column).optional(),
    }),
  ],
  'Not an Adaptive Cards 1.2 element',
);

export const mentionSchema = z.object({
  type: z.literal('mention'),
  text: z.string(),
  mentioned: z.object({ id: z.string(), name: z.string() }),
});

export const cardSchema = z.object({
  type: z.literal('AdaptiveCard'),
  version: z.literal('1.5'),
  body: elements,
  actions: z.array(looseAction).optional(),
  selectAction,
  refresh: z
    .object({ userIds: z.array(z.string().startsWith('29:')).max(60).optional() })
    .optional(),
  msteams: z.object({ entities: z.array(mentionSchema).optional() }).optional(),
});

export type Mention = z.infer<typeof mentionSchema>;
