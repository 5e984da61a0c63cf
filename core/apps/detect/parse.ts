import { asGuid } from '../../packaging/msi/read-msi.js';
import { readKey, readPath } from './places.js';
import { type Check, type Comparison, PLACEHOLDER, type Rule } from './rule.js';
import { EXAMPLE, Tokens } from './tokens.js';

const DEEPEST = 10;
const ORDERINGS = ['>=', '>', '=', '!=', '<', '<='] as const;

const EXAMPLES = {
  file: EXAMPLE,
  folder: String.raw`folder "%ProgramFiles%\Acme Pad\{version}"`,
  registry: String.raw`registry "HKLM\SOFTWARE\Acme" value Version version >= {version}`,
  msi: 'msi {23170F69-40C1-2702-2409-000001000000}',
  marker: 'marker registry',
  office: String.raw`(office 64-bit and file C:\Acme\a64.dll) or (office 32-bit and file C:\Acme\a32.dll)`,
};
const KINDS = Object.keys(EXAMPLES) as Check['kind'][];

/**
 *     rule = all { "or" all }
 *     all  = term { "and" term }
 *     term = "(" rule ")" | check
 */
export function parseRule(source: string): Rule {
  const tokens = new Tokens(source);
  const rule = readRule(tokens, 0);
  if (!tokens.isAtEnd) throw afterCheck(tokens, []);
  return rule;
}

function readRule(tokens: Tokens, depth: number): Rule {
  return joined(tokens, 'or', () => joined(tokens, 'and', () => readTerm(tokens, depth)));
}

function joined(tokens: Tokens, kind: 'and' | 'or', read: () => Rule): Rule {
  const first = read();
  const rules = [first];
  while (tokens.accept(kind)) rules.push(read());
  return rules.length > 1 ? { kind, rules } : first;
}

function readTerm(tokens: Tokens, depth: number): Rule {
  if (!tokens.accept('(')) return readCheck(tokens);
  if (depth >= DEEPEST) throw tokens.mistake(`brackets nest at most ${DEEPEST} deep`);
  const rule = readRule(tokens, depth + 1);
  if (!tokens.accept(')')) throw afterCheck(tokens, [')']);
  return rule;
}

function afterCheck(tokens: Tokens, more: string[]): Error {
  const hint = 'Put a path or name that holds spaces or brackets in double quotes.';
  return tokens.unexpected(['and', 'or', ...more], tokens.isAtEnd ? '' : hint);
}

function readCheck(tokens: Tokens): Check {
  const kind = tokens.expect(...KINDS);
  tokens.example = EXAMPLES[kind];
  switch (kind) {
    case 'file': {
      const path = readPath(tokens);
      const word = tokens.accept('version', 'product-version', 'exists');
      const of = word === 'product-version' ? 'product' : 'file';
      if (!word || word === 'exists') return { kind, path, of };
      return { kind, path, of, comparison: readComparison(tokens, 'version') };
    }
    case 'folder': {
      const path = readPath(tokens);
      tokens.accept('exists');
      return { kind, path };
    }
    case 'registry':
      return readRegistry(tokens);
    case 'msi':
      return readMsi(tokens);
    case 'marker':
      return { kind, place: tokens.accept('file', 'registry') ?? 'registry' };
    case 'office':
      return { kind, bits: tokens.expect('32-bit', '64-bit') === '32-bit' ? 32 : 64 };
  }
}

function readRegistry(tokens: Tokens): Check {
  const key = { kind: 'registry', path: readKey(tokens) } as const;
  if (tokens.accept('value', 'exists') !== 'value') return key;
  const value = tokens.text("the value's name") || '(default)';
  if (PLACEHOLDER.test(value)) throw tokens.mistake("a value's name cannot hold {version}");
  if (/^[<>!=]|^contains$/.test(tokens.peek() ?? '')) {
    throw tokens.unexpected(['text', 'number', 'version'], 'Say how the value is compared.');
  }
  const as = tokens.accept('text', 'number', 'version', 'exists');
  if (!as || as === 'exists') return { ...key, value };
  return { ...key, value, comparison: readComparison(tokens, as) };
}

function readMsi(tokens: Tokens): Check {
  if (tokens.isAtEnd || /^(and|or|\))$/.test(tokens.peek() ?? '')) return { kind: 'msi' };
  const code = asGuid(tokens.text('a product code'));
  if (!code) {
    throw tokens.mistake('a product code is a GUID', 'Leave it out to use that of the manifest.');
  }
  const product = { kind: 'msi', code } as const;
  if (tokens.accept('version', 'exists') !== 'version') return product;
  return { ...product, comparison: readComparison(tokens, 'version') };
}

function readComparison(tokens: Tokens, as: Comparison['as']): Comparison {
  const operator =
    as === 'text' ? tokens.expect('=', '!=', 'contains') : tokens.expect(...ORDERINGS);
  const wanted = tokens.text(as === 'text' ? 'the text' : `a ${as}`);
  const placeholder = PLACEHOLDER.exec(wanted.toLowerCase())?.[0];
  if (placeholder) {
    if (as === 'version' && operator === '>=' && wanted.length === placeholder.length) {
      return { as, operator, wanted: placeholder };
    }
    throw tokens.mistake(
      `${placeholder} can only be compared as "version >= ${placeholder}"`,
      'Anything else would install again over an app that has updated itself.',
      2,
    );
  }
  if (as === 'version' && !/^v?\d[\w.+-]*$/i.test(wanted)) {
    throw tokens.mistake('expected a version such as 2.0.1, {version} or {display-version}');
  }
  if (as === 'number' && !/^(-?\d{1,20}|0x[\da-f]{1,16})$/i.test(wanted)) {
    throw tokens.mistake('expected a whole number, such as 12 or 0x0C');
  }
  if (operator === 'contains' && wanted === '') throw tokens.mistake('expected some text');
  return { as, operator, wanted: as === 'number' ? BigInt(wanted).toString() : wanted };
}
