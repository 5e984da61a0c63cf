// The grammar misreads much everyday PowerShell: {}, a,b or $env:TEMP\x as an argument, curly
// quotes. So it is given the same script in a plain spelling, whose nodes map back to the source.
// `tree-sitter-powershell` 0.26.6 would need this too: of the cases in test/lint/syntax-cases.ts it
// rejects 22 of 61 valid ones (this grammar, 25) and accepts 12 of 55 invalid ones (also 12).
import { argument, command, redirection } from './arguments.js';
import {
  ATTRIBUTE,
  expression,
  isAtExpression,
  list,
  parentheses,
  typeOrAttribute,
  wrapped,
} from './expressions.js';
import type { Scanner } from './scanner.js';
import { bareWord, isAtWordEnd, VARIABLE, variable } from './strings.js';

const WORD = /[a-z]+(?=[\s(){};,|&]|$)/iy;
const STATEMENT_END = /[\n;)}]/y;
const NAMED_BLOCK = /(?:begin|process|end|dynamicparam|clean)(?=(?:\s|#.*\n)*\{)/iy;

export function script(scanner: Scanner): void {
  do {
    scanner.skipLines();
    scanner.accept(/;/y, '');
  } while (
    scanner.accept(/using[ \t]+(?:namespace|module|assembly)[ \t]+(?:@\{[^}]*\}|[^\n;]+)/iy, '')
  );
  body(scanner);
  if (scanner.next !== '') scanner.expected('a statement');
}

export function scriptBlock(scanner: Scanner): void {
  scanner.bracket(() => body(scanner));
}

function body(scanner: Scanner): void {
  scanner.skipLines();
  const start = scanner.at;
  while (scanner.peek(ATTRIBUTE)) {
    typeOrAttribute(scanner);
    scanner.skipLines();
  }
  if (scanner.accept(/param\s*(?=\()/iy, 'param')) {
    parameters(scanner);
    scanner.insert(';');
  } else {
    scanner.at = start;
  }
  if (scanner.peekBelow(NAMED_BLOCK)) namedBlocks(scanner);
  else statements(scanner);
}

function namedBlocks(scanner: Scanner): void {
  for (scanner.skipLines(); scanner.peek(/[^}]/y); scanner.skipLines()) {
    if (scanner.accept(/;/y, '')) continue;
    if (scanner.peek(/clean/iy)) scanner.noteNewer('clean');
    if (!scanner.accept(NAMED_BLOCK, 'if(1)')) scanner.expected('begin, process or end');
    block(scanner);
  }
}

function parameters(scanner: Scanner): void {
  scanner.bracket(() =>
    list(scanner, () => {
      for (; scanner.next === '['; scanner.skipLines())
        scanner.drop(() => typeOrAttribute(scanner));
      if (!scanner.peek(VARIABLE)) scanner.expected('a parameter');
      variable(scanner);
      scanner.skipLines();
      if (!scanner.accept(/=/y, '=')) return;
      scanner.skipLines();
      wrapped(scanner, () => expression(scanner, 'separate'));
    }),
  );
}

export function statements(scanner: Scanner): void {
  // The grammar has no empty script block.
  scanner.insert(';');
  for (scanner.skipLines(); scanner.peek(/[^)}]/y); scanner.skipLines()) {
    if (scanner.accept(/;/y, '')) continue;
    statement(scanner);
    scanner.insert(';');
  }
}

export function statement(scanner: Scanner): void {
  scanner.nested(() => {
    scanner.accept(/:\w+\s+(?=(?:for|foreach|while|do|switch)\b)/iy, '');
    skipTypeAttributes(scanner);
    const word = scanner.peek(WORD).toLowerCase();
    const read = KEYWORDS.get(word);
    if (read) {
      read(scanner, word);
      return;
    }
    pipeline(scanner);
  });
}

/** As in `[Flags()] enum`. Before anything else, an attribute is part of an expression. */
function skipTypeAttributes(scanner: Scanner): void {
  const start = scanner.at;
  for (; scanner.peek(ATTRIBUTE); scanner.skipLines()) typeOrAttribute(scanner);
  if (!scanner.peek(/(?:enum|class)\s/iy)) scanner.at = start;
}

function endStatement(scanner: Scanner): void {
  scanner.skip();
  if (!isAtStatementEnd(scanner)) scanner.expected('an operator or the end of the statement');
}

function isAtStatementEnd(scanner: Scanner): boolean {
  return scanner.next === '' || scanner.peek(STATEMENT_END) !== '';
}

export function pipeline(scanner: Scanner): void {
  if (isAtExpression(scanner)) {
    const start = scanner.at;
    expression(scanner);
    if (assignment(scanner, start)) return;
    while (redirection(scanner)) scanner.skip();
  } else {
    command(scanner);
  }
  while (pipe(scanner)) {
    scanner.skipLines();
    if (isAtExpression(scanner)) scanner.expected('a command after "|"');
    command(scanner);
  }
  if (scanner.peek(/&&|\|\|/y)) {
    scanner.noteNewer('chain');
    scanner.take(2, '|x $(');
    scanner.skipLines();
    statement(scanner);
    scanner.insert(')');
  } else if (scanner.next === '&') {
    scanner.noteNewer('background');
    scanner.at++;
    return;
  }
  endStatement(scanner);
}

function pipe(scanner: Scanner): boolean {
  if (scanner.next === '\n' && scanner.peekBelow(/\|(?!\|)/y)) {
    scanner.skipLines();
    scanner.noteNewer('pipe');
  }
  return scanner.accept(/\|(?!\|)/y, '|');
}

function assignment(scanner: Scanner, start: number): boolean {
  const operator = scanner.peek(/(?:[-+*/%]|\?\?)?=/y);
  if (!operator) return false;
  if (/^(?:[\d!-]|(['"])[^'"]*\1\s*$)/.test(scanner.source.slice(start, scanner.at)))
    scanner.expected('a comparison');
  if (operator === '??=') scanner.noteNewer('coalesce');
  scanner.take(operator.length, operator === '=' ? '=' : '+=');
  scanner.skipLines();
  statement(scanner);
  return true;
}

function keyword(scanner: Scanner, word: string, spelling = word): void {
  scanner.skipLines();
  scanner.take(word.length, `${spelling} `);
  scanner.skipLines();
}

function follows(scanner: Scanner, word: string): boolean {
  if (scanner.peekBelow(WORD).toLowerCase() !== word) return false;
  keyword(scanner, word);
  return true;
}

function demand(scanner: Scanner, bracket: string): void {
  scanner.skipLines();
  if (scanner.next !== bracket) scanner.expected(`"${bracket}"`);
}

function block(scanner: Scanner): void {
  demand(scanner, '{');
  scanner.bracket(() => statements(scanner));
}

function condition(scanner: Scanner): void {
  demand(scanner, '(');
  parentheses(scanner);
}

function ifStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  do {
    condition(scanner);
    block(scanner);
  } while (follows(scanner, 'elseif'));
  if (follows(scanner, 'else')) block(scanner);
}

function whileStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  condition(scanner);
  block(scanner);
}

function forStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word, 'while');
  demand(scanner, '(');
  scanner.bracket(() => statements(scanner), '($(', '))');
  block(scanner);
}

function foreachStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  demand(scanner, '(');
  scanner.bracket(() => {
    scanner.skipLines();
    if (!scanner.peek(VARIABLE)) scanner.expected('a variable');
    variable(scanner);
    scanner.skipLines();
    if (!scanner.accept(/in(?=[\s({])/iy, ' in ')) scanner.expected('"in"');
    scanner.skipLines();
    pipeline(scanner);
  });
  block(scanner);
}

function doStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  block(scanner);
  if (!follows(scanner, 'while') && !follows(scanner, 'until'))
    scanner.expected('"while" or "until"');
  condition(scanner);
}

function dropTypes(scanner: Scanner): void {
  for (; scanner.next === '['; scanner.skipLines()) {
    scanner.drop(() => typeOrAttribute(scanner));
    scanner.skipLines();
    scanner.accept(/,/y, '');
  }
}

function tryStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  block(scanner);
  if (!/^(catch|finally)$/i.test(scanner.peekBelow(WORD))) scanner.expected('"catch" or "finally"');
  while (follows(scanner, 'catch')) {
    dropTypes(scanner);
    block(scanner);
  }
  if (follows(scanner, 'finally')) block(scanner);
}

function trapStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  dropTypes(scanner);
  block(scanner);
}

function switchStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word);
  while (scanner.accept(/-(?!f)[a-z]+/iy, '')) scanner.skipLines();
  if (scanner.accept(/-f[a-z]*\s+/iy, '')) wrapped(scanner, () => argument(scanner));
  else condition(scanner);
  demand(scanner, '{');
  scanner.bracket(() => {
    for (scanner.skipLines(); scanner.peek(/[^}]/y); scanner.skipLines()) {
      if (scanner.accept(/;/y, '')) continue;
      wrapped(scanner, () => argument(scanner));
      block(scanner);
      scanner.insert(';');
    }
  });
}

function functionStatement(scanner: Scanner, word: string): void {
  keyword(scanner, word, 'function');
  if (isAtWordEnd(scanner)) scanner.expected('a name');
  const start = scanner.at;
  scanner.drop(() => bareWord(scanner));
  scanner.written.push({ character: 'x', start, end: scanner.at });
  scanner.skipLines();
  if (scanner.next === '(') parameters(scanner);
  demand(scanner, '{');
  scriptBlock(scanner);
}

function dataSection(scanner: Scanner): void {
  scanner.accept(/[^{}()\n#]+/y, 'if(1)');
  block(scanner);
}

/** Of a class or an enum, only the blocks of code inside are kept. */
function declaration(scanner: Scanner): void {
  if (!scanner.accept(/[^{}()\n#]+/y, 'if(1)')) scanner.expected('a name');
  demand(scanner, '{');
  scanner.bracket(() => {
    for (scanner.skipLines(); scanner.peek(/[^})]/y); scanner.skipLines()) {
      if (scanner.next === '{') {
        scriptBlock(scanner);
        scanner.insert(';');
      } else if (scanner.next === '(') {
        scanner.drop(() =>
          scanner.bracket(() => list(scanner, () => expression(scanner, 'separate'))),
        );
      } else if (scanner.next === '[') {
        scanner.drop(() => typeOrAttribute(scanner));
      } else if (scanner.accept(/=\s*/y, '')) {
        scanner.drop(() => expression(scanner));
      } else if (!scanner.accept(/[\p{L}\p{Nd}_$;:.]+/uy, '')) {
        scanner.expected('a member');
      }
    }
  });
}

function leave(scanner: Scanner, word: string): void {
  scanner.take(word.length, word);
  scanner.skip();
  if (isAtStatementEnd(scanner)) return;
  scanner.insert(' ');
  if (word === 'break' || word === 'continue') scanner.drop(() => argument(scanner));
  else pipeline(scanner);
}

const KEYWORDS = new Map<string, (scanner: Scanner, word: string) => void>([
  ['if', ifStatement],
  ['while', whileStatement],
  ['for', forStatement],
  ['foreach', foreachStatement],
  ['do', doStatement],
  ['try', tryStatement],
  ['trap', trapStatement],
  ['switch', switchStatement],
  ['function', functionStatement],
  ['filter', functionStatement],
  ['workflow', functionStatement],
  ['class', declaration],
  ['enum', declaration],
  ['data', dataSection],
  ['exit', leave],
  ['return', leave],
  ['throw', leave],
  ['break', leave],
  ['continue', leave],
]);
