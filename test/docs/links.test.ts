import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Parser } from 'commonmark';
import { expect, test } from 'vitest';

const SOURCES = ['{bot,cards,core,infra,manifest}/**/*.{ts,mjs,ps1,bicep,json,yaml}', '*.yaml'];

function* nodesIn(root) {
  const walker = root.walker();
  for (let step = walker.next(); step; step = walker.next()) {
    if (step.entering) yield step.node;
  }
}

function nodesOf(page, ...types) {
  const root = new Parser().parse(readFileSync(page, 'utf8'));
  return [...nodesIn(root)].filter(({ type }) => types.includes(type));
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  return nodesOf(page, 'heading').map((heading) =>
    [...nodesIn(heading)]
      .map(({ literal }) => literal ?? '')
      .join('')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function isBroken({ target }) {
  const [file, anchor] = target.split('#');
  return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
}

test('links between the pages lead to a file and a heading that exist', () => {
  const links = globSync(['README.md', 'docs/*.md']).flatMap((from) =>
    nodesOf(from, 'link', 'image')
      .map(({ destination }) => destination)
      .filter((link) => !/^https?:/.test(link))
      .map((link) => ({
        from,
        target: link.startsWith('#') ? from + link : join(dirname(from), link),
      })),
  );
  expect(links.map(({ target }) => target)).toContain('docs/approvals.md#who-may');
  expect(links.filter(isBroken)).toEqual([]);
});

test('the pages and headings that messages and comments name exist', () => {
  const mentions = globSync(SOURCES).flatMap((from) =>
    [...readFileSync(from, 'utf8').matchAll(/\bdocs\/[\w-]+\.md(#[\w-]+)?/g)].map(([target]) => ({
      from,
      target,
    })),
  );
  expect(mentions).not.toEqual([]);
  expect(mentions.filter(isBroken)).toEqual([]);
});
