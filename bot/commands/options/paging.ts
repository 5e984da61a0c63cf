import type { Paging } from '../../../cards/views/paging.js';
import { Problem } from '../../../core/base/problem.js';
import type { Page, PageRange } from '../../../core/store/store.js';
import type { Call, OptionSpec } from '../command.js';

export const PAGE_OPTION: Record<string, OptionSpec> = {
  page: { value: 'number', help: 'Which page of the list to show.' },
};

/** A page past the end gives the last one, since lists shrink while their buttons stay on screen. */
export async function loadPage<T>(
  call: Call,
  size: number,
  load: (range: PageRange) => Promise<Page<T>>,
): Promise<{ items: T[]; paging: Paging }> {
  const wanted = pageAskedFor(call);
  const at = (page: number): Promise<Page<T>> => load({ offset: (page - 1) * size, limit: size });
  const asked = await at(wanted);
  const page = Math.min(wanted, Math.max(1, Math.ceil(asked.total / size)));
  const { items, total } = page === wanted ? asked : await at(page);
  return { items, paging: { page, size, total, command: call.command.name, words: call.words } };
}

export function pageAskedFor(call: Call): number {
  const [typed = '1'] = call.options.page ?? [];
  if (!/^[1-9]\d{0,5}$/.test(typed)) {
    throw new Problem(
      'usage',
      '--page needs a whole number from 1.',
      `Example: ${call.command.name} --page 2`,
    );
  }
  return Number(typed);
}

export function pageOf<T>(all: T[], { offset, limit }: PageRange): Page<T> {
  return { items: all.slice(offset, offset + limit), total: all.length };
}
