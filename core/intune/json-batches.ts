const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/**
 * The items of the list under `key` in a JSON object, about `batchBytes` of them at a time. This only
 * finds the cuts: `JSON.parse` judges every byte, and is far quicker than a streaming parser.
 * Faults throw when they are reached, so the batches count only once the last has been given.
 */
export function* jsonBatches(json: Buffer, key: string, batchBytes: number): Generator<unknown[]> {
  const start = listUnder(json, key);
  let from = start;
  let cut: number;
  do {
    cut = nextCut(json, from, from + batchBytes);
    const items: unknown[] = JSON.parse(`[${json.toString('utf8', from, cut)}]`);
    const isWholeList = from === start && json[cut] !== COMMA;
    if (items.length === 0 && !isWholeList) throw new SyntaxError('A comma has no item beside it');
    yield items;
    from = cut + 1;
  } while (json[cut] === COMMA);

  // The decoder drops a BOM.
  const around = new TextDecoder().decode(json.subarray(0, start)) + json.toString('utf8', cut);
  const emptied: unknown = JSON.parse(around)[key];
  if (!Array.isArray(emptied) || emptied.length > 0)
    throw new SyntaxError(`There is not exactly one list under "${key}"`);
}

/** Where the list's first item begins. */
function listUnder(json: Buffer, key: string): number {
  let depth = 0;
  let lastText = '""';
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) {
      const end = closingQuote(json, at);
      if (depth === 1) lastText = json.toString('utf8', at, end + 1);
      at = end;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      if (depth++ === 1 && byte === OPEN_LIST && JSON.parse(lastText) === key) return at + 1;
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
  }
  throw new SyntaxError(`There is no list under "${key}"`);
}

/** The first comma between items that is not before `earliest`, or else the end of the list. */
function nextCut(json: Buffer, from: number, earliest: number): number {
  let depth = 0;
  for (let at = from; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = closingQuote(json, at);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (depth-- === 0) return at;
    } else if (byte === COMMA && depth === 0 && at >= earliest) return at;
  }
  throw new SyntaxError('The list does not end');
}

function closingQuote(json: Buffer, opening: number): number {
  let at = opening + 1;
  while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at;
}
