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
export async function* jsonBatches(
  chunks: AsyncIterable<Buffer>,
  key: string,
  batchBytes: number,
): AsyncGenerator<unknown[]> {
  await using unread = new Unread(chunks, 2 * batchBytes);
  const start = await unread.find((json) => listUnder(json, key));
  if (start === undefined) throw new SyntaxError(`There is no list under "${key}"`);
  // The decoder drops a BOM.
  const before = new TextDecoder().decode(unread.take(start));
  for (let isFirst = true; ; isFirst = false) {
    const cut = await unread.find((json) => nextCut(json, batchBytes));
    if (cut === undefined) throw new SyntaxError('The list does not end');
    const items: unknown[] = JSON.parse(`[${unread.take(cut)}]`);
    const isLast = unread.bytes[0] !== COMMA;
    if (items.length === 0 && !(isFirst && isLast))
      throw new SyntaxError('A comma has no item beside it');
    yield items;
    if (isLast) break;
    unread.take(1);
  }

  await unread.fill(Number.POSITIVE_INFINITY);
  const emptied: unknown = JSON.parse(before + unread.bytes)[key];
  if (!Array.isArray(emptied) || emptied.length > 0)
    throw new SyntaxError(`There is not exactly one list under "${key}"`);
}

/** The front of a stream. A whole export of a large fleet is over a hundred megabytes. */
class Unread {
  bytes = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;
  private readonly ahead: number;

  constructor(chunks: AsyncIterable<Buffer>, ahead: number) {
    this.chunks = chunks[Symbol.asyncIterator]();
    this.ahead = ahead;
  }

  /** Reads on until `search` finds its place, or the stream ends. */
  async find(search: (bytes: Buffer) => number | undefined): Promise<number | undefined> {
    for (let wanted = this.ahead; ; wanted = 2 * this.bytes.length + 1) {
      await this.fill(wanted);
      const place = search(this.bytes);
      if (place !== undefined || this.bytes.length < wanted) return place;
    }
  }

  async fill(wanted: number): Promise<void> {
    const parts: Buffer[] = [this.bytes];
    for (let length = this.bytes.length; length < wanted;) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      parts.push(value);
      length += value.length;
    }
    if (parts.length > 1) this.bytes = Buffer.concat(parts);
  }

  take(length: number): Buffer {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(length);
    return taken;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.chunks.return?.();
  }
}

/** Where the list's first item begins. */
function listUnder(json: Buffer, key: string): number | undefined {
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
  return undefined;
}

/** The first comma between items that is not before `earliest`, or else the end of the list. */
function nextCut(json: Buffer, earliest: number): number | undefined {
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = closingQuote(json, at);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (depth-- === 0) return at;
    } else if (byte === COMMA && depth === 0 && at >= earliest) return at;
  }
  return undefined;
}

function closingQuote(json: Buffer, opening: number): number {
  let at = opening + 1;
  while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at;
}
