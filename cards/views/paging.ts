import { type Action, type Block, type Button, note } from '../card.js';

export interface Paging {
  /** From 1. */
  page: number;
  size: number;
  total: number;
  command: string;
  words: string[];
  /** The list's filters, which every page keeps. */
  options?: Action['options'];
}

export function pageNote({ page, size, total }: Paging): Block[] {
  return total > size ? [note(`Page ${page} of ${Math.ceil(total / size)}`)] : [];
}

export function pageButtons({ page, size, total, command, words, options }: Paging): Button[] {
  const to = (label: string, target: number): Button => ({
    label,
    action: { command, words, options: { ...options, page: String(target) }, inPlace: true },
  });
  return [
    ...(page > 1 ? [to('Previous', page - 1)] : []),
    ...(page * size < total ? [to('Next', page + 1)] : []),
  ];
}
