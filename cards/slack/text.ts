// Text goes into rich_text or plain_text, so that it cannot become a mention, a link or emphasis.
import { type Piece, splitAtInstants } from '../instants.js';
import { shorten, visible } from '../wording.js';

const DATE_FORMAT = '{date_short} {time}';
/** Words and punctuation that mean nothing in mrkdwn. */
const INERT = /^(?:[\p{L}\p{N} .,;·"'()%+-]|: )*$/u;

/** Rich text is literal. It is split at `<` all the same, so that no reader of it finds a mention. */
export function literal(text: string): object[] {
  return visible(text)
    .split(/(?<=<)(?=.)/s)
    .map((part) => ({ type: 'text', text: part }));
}

/** Rich text with its times in the reader's zone. */
export function run(text: string): object[] {
  return splitAtInstants(text).flatMap(({ text: fallback, instant }) =>
    instant
      ? { type: 'date', timestamp: seconds(instant), format: DATE_FORMAT, fallback }
      : literal(fallback),
  );
}

export function bold(text: string): object[] {
  return run(text).map((part) => ({ ...part, style: { bold: true } }));
}

export function plain(text: string, limit: number): object {
  return { type: 'plain_text', text: escaped(text, limit), emoji: false };
}

/**
 * For small print, which takes no rich text and shows a local time only in mrkdwn. Gives nothing
 * if the text would be cut, or could be read as markup.
 */
export function smallPrint(text: string, limit: number): object | undefined {
  const pieces = splitAtInstants(text);
  if (!pieces.some(({ instant }) => instant))
    return isWithin(text, limit) ? plain(text, limit) : undefined;
  const mrkdwn = pieces.map(toMrkdwn).join('');
  const isSafe = pieces.every((piece) => piece.instant || INERT.test(piece.text));
  return isSafe && mrkdwn.length <= limit
    ? { type: 'mrkdwn', text: mrkdwn, verbatim: true }
    : undefined;
}

export function isWithin(text: string, limit: number): boolean {
  return withEntities(text).length <= limit;
}

export function escaped(text: string, limit: number): string {
  return shorten(withEntities(text), limit).replace(/&[a-z]*…$/, '…');
}

function withEntities(text: string): string {
  return visible(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function toMrkdwn({ text, instant }: Piece): string {
  return instant ? `<!date^${seconds(instant)}^${DATE_FORMAT}|${text}>` : text;
}

function seconds(instant: Date): number {
  return instant.getTime() / 1000;
}
