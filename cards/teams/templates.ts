import { Template } from 'adaptivecards-templating';
import bar from './templates/bar.json' with { type: 'json' };
import choice from './templates/choice.json' with { type: 'json' };
import code from './templates/code.json' with { type: 'json' };
import execute from './templates/execute.json' with { type: 'json' };
import fact from './templates/fact.json' with { type: 'json' };
import heading from './templates/heading.json' with { type: 'json' };
import input from './templates/input.json' with { type: 'json' };
import item from './templates/item.json' with { type: 'json' };
import itemLine from './templates/item-line.json' with { type: 'json' };
import longFact from './templates/long-fact.json' with { type: 'json' };
import note from './templates/note.json' with { type: 'json' };
import row from './templates/row.json' with { type: 'json' };
import text from './templates/text.json' with { type: 'json' };
import title from './templates/title.json' with { type: 'json' };
import warning from './templates/warning.json' with { type: 'json' };

const SOURCES = {
  bar,
  choice,
  code,
  execute,
  fact,
  heading,
  input,
  item,
  itemLine,
  longFact,
  row,
  note,
  text,
  title,
  warning,
};
type Name = keyof typeof SOURCES;

// Compiled once, at first use: that costs over twenty times as much as filling one in.
const compiled: Partial<Record<Name, Template>> = {};

/** Never fill the result into another template: outside text would be read as bindings. */
export function fill(name: Name, data: object): object {
  compiled[name] ??= new Template(SOURCES[name]);
  return compiled[name].expand({ $root: data });
}
