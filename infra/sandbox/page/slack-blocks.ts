import { slackSpans } from '../chat/markup/slack-mrkdwn.js';
import { richInlineSpan, type TextObject, textObjectSpans } from '../chat/markup/slack-objects.js';
import { decodeEntities } from '../chat/markup/spans.js';
import type { Message } from '../chat/message.js';
import type { Block, Button, Field, RichPart, View } from '../chat/slack/block-schema.js';
import type { CardHost } from './card-host.js';
import { button, el, spanNodes } from './dom.js';

interface Form extends CardHost {
  /** The labels of the buttons drawn so far. */
  labels: string[];
  fields: Map<string, { value: string }>;
}

export function renderSlackMessage(message: Message, host: CardHost): HTMLElement {
  if (message.modal) return renderModal(message.payload as View, host);
  const { text, blocks, mrkdwn } = message.payload as {
    text: string;
    blocks: Block[];
    mrkdwn: boolean;
  };
  if (blocks.length === 0) {
    const spans = mrkdwn ? slackSpans(text, host.people) : [{ text: message.text }];
    return el('p', 'lines', ...spanNodes(spans));
  }
  const form: Form = { ...host, labels: [], fields: new Map() };
  return renderBlocks(blocks, form);
}

function renderModal({ title, blocks, submit, close }: View, host: CardHost): HTMLElement {
  // The stand-in puts whatever Slack would keep of the typing into the view itself.
  host.draft.inputs.clear();
  const form: Form = { ...host, labels: [], fields: new Map() };
  const body = renderBlocks(blocks, form);
  const control = (text: TextObject, style?: 'primary'): HTMLElement =>
    renderControl({ type: 'button', action_id: 'modal', text, style }, form);
  const save = submit && control(submit, 'primary');
  const footer = el(
    'footer',
    'actions',
    control(close ?? { type: 'plain_text', text: 'Close' }),
    save,
  );
  const modal = el('div', 'slack-modal', el('h2', '', decodeEntities(title.text)), body, footer);
  modal.role = 'dialog';
  modal.ariaLabel = decodeEntities(title.text);
  return modal;
}

function renderBlocks(blocks: Block[], form: Form): HTMLElement {
  return el('div', 'slack-blocks', ...blocks.map((block) => renderBlock(block, form)));
}

function renderBlock(block: Block, form: Form): HTMLElement {
  function text(object: TextObject): HTMLElement {
    return el('div', 'lines', ...spanNodes(textObjectSpans(object, form.people)));
  }

  switch (block.type) {
    case 'header':
      return el('h3', '', decodeEntities(block.text.text));
    case 'divider':
      return el('hr');
    case 'container':
      return renderContainer(block, form);
    case 'context':
      return el('div', 'context', ...block.elements.map(text));
    case 'rich_text':
      return el('div', 'rich', ...block.elements.map((part) => renderRichPart(part, form)));
    case 'actions':
      return el('div', 'actions', ...block.elements.map((each) => renderControl(each, form)));
    case 'section': {
      const fields = block.fields && el('div', 'fields', ...block.fields.map(text));
      const body = el('div', 'section-body', block.text && text(block.text), fields);
      return el('div', 'section', body, block.accessory && renderControl(block.accessory, form));
    }
    case 'input': {
      const label = decodeEntities(block.label.text);
      return el(
        'div',
        'input',
        el('div', 'bold', label, block.optional && el('span', 'optional', ' (optional)')),
        renderField(block.element, form, label),
        block.hint && el('div', 'context', text(block.hint)),
      );
    }
  }
}

function renderContainer(block: Block & { type: 'container' }, form: Form): HTMLElement {
  const title = decodeEntities(block.title.text);
  const body = renderBlocks(block.child_blocks, form);
  if (!block.is_collapsible) return el('div', 'slack-container', el('div', 'bold', title), body);
  const details = el('details', 'slack-container', el('summary', 'bold', title), body);
  details.open = form.draft.unfolded.get(title) ?? !block.default_collapsed;
  details.addEventListener('toggle', () => form.draft.unfolded.set(title, details.open));
  return details;
}

function renderRichPart(part: RichPart, form: Form): HTMLElement {
  if (part.type === 'rich_text_list') {
    const items = part.elements.map((item) => el('li', '', renderRichPart(item, form)));
    const list = el(part.style === 'ordered' ? 'ol' : 'ul', '', ...items);
    list.style.marginLeft = `${part.indent ?? 0}em`;
    return list;
  }
  const nodes = spanNodes(part.elements.map((inline) => richInlineSpan(inline, form.people)));
  if (part.type === 'rich_text_preformatted') return el('pre', 'pre', ...nodes);
  return el(part.type === 'rich_text_quote' ? 'blockquote' : 'div', 'lines', ...nodes);
}

function renderControl(control: Button | Field, form: Form): HTMLElement {
  if (control.type !== 'button') {
    return renderField(control, form, control.placeholder?.text ?? control.action_id);
  }
  const label = decodeEntities(control.text.text);
  const index = form.labels.filter((each) => each === label).length;
  form.labels.push(label);
  return button(control.style ?? '', label, () => {
    if (control.url) form.openLink(control.url);
    const inputs = Object.fromEntries([...form.fields].map(([name, { value }]) => [name, value]));
    form.press({ button: label, index, inputs });
  });
}

function renderField(field: Field, { draft, fields }: Form, label: string): HTMLElement {
  const element = field.type === 'static_select' ? renderSelect(field) : renderTextBox(field);
  element.value = draft.inputs.get(field.action_id) ?? element.value;
  element.setAttribute('aria-label', label);
  element.addEventListener('input', () => draft.inputs.set(field.action_id, element.value));
  fields.set(field.action_id, element);
  return element;
}

function renderSelect(field: Field & { type: 'static_select' }): HTMLSelectElement {
  const options = field.options.map(
    ({ text, value }) => new Option(decodeEntities(text.text), value),
  );
  const prompt =
    !field.initial_option && new Option(field.placeholder?.text ?? 'Select an item', '');
  const select = el('select', '', prompt, ...options);
  select.value = field.initial_option?.value ?? '';
  return select;
}

function renderTextBox(
  field: Field & { type: 'plain_text_input' },
): HTMLInputElement | HTMLTextAreaElement {
  const box = el(field.multiline ? 'textarea' : 'input');
  box.placeholder = field.placeholder?.text ?? '';
  box.value = field.initial_value ?? '';
  return box;
}
