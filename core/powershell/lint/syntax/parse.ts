import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';
import { type NewerSyntax, Scanner, SyntaxFault } from './scanner.js';
import { script } from './statements.js';
import type { Node } from './tree.js';

export interface Parsed {
  /** Absent when there is a fault. */
  root?: Node;
  fault?: { line: number; reason: string; fix: string };
  newer: { syntax: NewerSyntax; line: number }[];
}

export type Parse = (text: string) => Parsed;

/** Nodes that only pass their children on. */
const WRAPPERS = new Set([
  'command_elements',
  'command_name_expr',
  'script_block',
  'script_block_body',
  'parameter_list',
  'argument_expression_list',
  'hash_literal_body',
  'redirections',
  'redirected_file_name',
  'catch_clauses',
  'elseif_clauses',
  'switch_clauses',
  'script_parameter_default',
]);
/** Nodes that mean nothing when they have one child. */
const RANKS =
  /^(?:(?:logical|bitwise|comparison|additive|multiplicative|format|range|array_literal|unary|left_assignment|key|parenthesized)_(?:argument_)?expression|argument_expression|pipeline|pipeline_chain|string_literal)$/;
const IGNORED = new Set(['command_argument_sep', 'empty_statement']);
const LEAVES = new Set(['type_literal', 'integer_literal', 'member_name', 'variable']);

let loading: Promise<Parse> | undefined;

/** The WebAssembly runtime can be started only once in a process. */
export function loadParser(): Promise<Parse> {
  loading ??= load();
  return loading;
}

async function load(): Promise<Parse> {
  // V8 would spend ten seconds optimising the grammar's lexer, and the process could not exit sooner.
  // `--liftoff-only` implies these two, but only on the command line.
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
  const require = createRequire(import.meta.url);
  const { Parser, Language }: typeof TreeSitter = require('@vscode/tree-sitter-wasm');
  await Parser.init();
  const parser = new Parser();
  parser.setLanguage(
    await Language.load(
      require.resolve('@vscode/tree-sitter-wasm/wasm/tree-sitter-powershell.wasm'),
    ),
  );
  return (text) => parse(parser, text);
}

/** PowerShell takes typographic quotes, dashes and spaces for the plain ones. */
function plainCharacters(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/[\u2018-\u201B]/g, "'")
    .replace(/[\u201C-\u201E]/g, '"')
    .replace(/[\u2013-\u2015]/g, '-')
    .replace(/[^\S\n]|\u0085/g, ' ');
}

function parse(parser: TreeSitter.Parser, text: string): Parsed {
  const scanner = new Scanner(plainCharacters(text));
  const lineAt = lineFinder(scanner.source);
  const newer = (): Parsed['newer'] =>
    scanner.newer.map(({ syntax, offset }) => ({ syntax, line: lineAt(offset) }));
  let tree: TreeSitter.Tree | null = null;
  try {
    script(scanner);
    tree = parser.parse(scanner.written.map(({ character }) => character).join(''));
    if (!tree) throw new Error('The parser has no grammar.');
    return { root: copyTree(tree, scanner, lineAt), newer: newer() };
  } catch (fault) {
    if (!(fault instanceof SyntaxFault)) throw fault;
    return {
      fault: { line: lineAt(fault.offset), reason: fault.message, fix: fault.fix },
      newer: newer(),
    };
  } finally {
    tree?.delete();
  }
}

function lineFinder(source: string): (offset: number) => number {
  const lines = new Uint32Array(source.length + 1);
  for (let offset = 0, line = 1; offset <= source.length; offset++) {
    lines[offset] = line;
    if (source[offset] === '\n') line++;
  }
  return (offset) => lines[Math.min(offset, source.length)] ?? 1;
}

/** Copies the tree out of WebAssembly memory, without recursion: a long sum is a deep tree. */
function copyTree(
  tree: TreeSitter.Tree,
  { source, written }: Scanner,
  lineAt: (offset: number) => number,
): Node {
  const root: Node = {
    type: 'program',
    text: source,
    line: 1,
    parent: undefined,
    index: 0,
    children: [],
  };
  const waiting = [{ from: tree.rootNode, parent: root }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { from } = next;
    let { parent } = next;
    const { type } = from;
    const start = written[from.startIndex]?.start ?? source.length;
    if (type === 'ERROR' || (from.hasError && !from.children.some((each) => each?.hasError))) {
      throw new SyntaxFault(
        start,
        'This is not a valid PowerShell statement.',
        'Correct it, or split it into simpler statements.',
      );
    }
    if (IGNORED.has(type)) continue;
    const children = LEAVES.has(type) ? [] : from.namedChildren;
    if (type !== 'program' && !WRAPPERS.has(type) && !(children.length === 1 && RANKS.test(type))) {
      const text = source.slice(start, written[from.endIndex - 1]?.end);
      const node: Node = {
        type: type.replace('_argument_', '_'),
        text,
        line: lineAt(start),
        parent,
        index: parent.children.length,
        children: [],
      };
      parent.children.push(node);
      parent = node;
    }
    for (const each of [...children].reverse()) if (each) waiting.push({ from: each, parent });
  }
  return root;
}
