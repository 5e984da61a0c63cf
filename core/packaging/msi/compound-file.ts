// The container that an MSI is stored in ([MS-CFB]), read only as far as the streams asked for.
// The `cfb` package (1.2.2, of 2022) loads the whole file, so it cannot open one over 2 GiB, and a
// 13 KB file whose sectors form a loop makes it run out of memory.
import type { FileHandle } from 'node:fs/promises';

const SIGNATURE = Buffer.from('d0cf11e0a1b11ae1', 'hex');
const HEADER_BYTES = 512;
const ENTRY_BYTES = 128;
const MINI_SECTOR_BYTES = 64;
/** Smaller streams are packed together in the root entry's own stream. */
const MINI_STREAM_BELOW = 4096;
const LAST_SECTOR = 0xfffffffa;
const NO_ENTRY = 0xffffffff;
const STREAM = 2;
/** Far above any real table, and all that a damaged file can make us allocate at once. */
const LARGEST_READ = 64 * 2 ** 20;

/** The message completes "It is not a readable MSI: …". */
export class UnreadableMsi extends Error {}

interface Entry {
  start: number;
  size: number;
}

export class CompoundFile {
  private readonly file: FileHandle;
  private readonly header: Buffer;
  private readonly sectorBytes: number;
  /** Where each sector of the allocation table is. */
  private readonly tableSectors: number[] = [];
  private readonly streams = new Map<string, Entry>();
  private lastTable: { index: number; bytes: Buffer } | undefined;
  private miniSectors: number[] = [];

  private constructor(file: FileHandle, header: Buffer) {
    this.file = file;
    this.header = header;
    this.sectorBytes = 2 ** header.readUInt16LE(30);
  }

  static async open(file: FileHandle): Promise<CompoundFile> {
    const header = Buffer.alloc(HEADER_BYTES);
    await file.read(header, 0, HEADER_BYTES, 0);
    if (!header.subarray(0, SIGNATURE.length).equals(SIGNATURE))
      throw new UnreadableMsi('it does not begin as one');
    if (![9, 12].includes(header.readUInt16LE(30))) throw damaged();
    const compound = new CompoundFile(file, header);
    await compound.locateTable();
    await compound.readDirectory();
    return compound;
  }

  has(name: string): boolean {
    return this.streams.has(name);
  }

  async read(name: string): Promise<Buffer | undefined> {
    const entry = this.streams.get(name);
    if (!entry) return undefined;
    if (entry.size === 0) return Buffer.alloc(0);
    const bytes = await (entry.size < MINI_STREAM_BELOW
      ? this.readMini(entry)
      : this.readChain(entry.start));
    if (bytes.length < entry.size) throw damaged();
    return bytes.subarray(0, entry.size);
  }

  private async locateTable(): Promise<void> {
    const wanted = this.header.readUInt32LE(44);
    const { size } = await this.file.stat();
    if (wanted > size / this.sectorBytes) throw damaged();
    this.tableSectors.push(...numbersIn(this.header.subarray(76)));
    let next = this.header.readUInt32LE(68);
    while (this.tableSectors.length < wanted) {
      const numbers = numbersIn(await this.readSectors([next]));
      next = numbers.pop() ?? NO_ENTRY;
      this.tableSectors.push(...numbers);
    }
  }

  /** The root's own children only: an embedded transform has tables of the same names. */
  private async readDirectory(): Promise<void> {
    const directory = await this.readChain(this.header.readUInt32LE(48));
    const entryAt = (index: number): Buffer => {
      const entry = directory.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES);
      if (entry.length < ENTRY_BYTES) throw damaged();
      return entry;
    };
    const root = entryAt(0);
    if (root.readUInt32LE(120) > 0) this.miniSectors = await this.chain(root.readUInt32LE(116));
    const children = new Set([root.readUInt32LE(76)]);
    for (const index of children) {
      if (index === NO_ENTRY) continue;
      const entry = entryAt(index);
      children.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
      if (entry[66] !== STREAM) continue;
      const name = entry.toString('utf16le', 0, Math.min(64, entry.readUInt16LE(64)) - 2);
      this.streams.set(name, { start: entry.readUInt32LE(116), size: entry.readUInt32LE(120) });
    }
  }

  private async readMini({ start, size }: Entry): Promise<Buffer> {
    const table = await this.readChain(this.header.readUInt32LE(60));
    const pieces: Buffer[] = [];
    for (let mini = start; pieces.length * MINI_SECTOR_BYTES < size;) {
      const offset = mini * MINI_SECTOR_BYTES;
      const sector = this.miniSectors[Math.floor(offset / this.sectorBytes)];
      if (sector === undefined || mini * 4 >= table.length) throw damaged();
      const within = offset % this.sectorBytes;
      pieces.push((await this.readSectors([sector])).subarray(within, within + MINI_SECTOR_BYTES));
      mini = table.readUInt32LE(mini * 4);
    }
    return Buffer.concat(pieces);
  }

  private async readChain(start: number): Promise<Buffer> {
    return this.readSectors(await this.chain(start));
  }

  private async chain(start: number): Promise<number[]> {
    const perSector = this.sectorBytes / 4;
    const sectors = new Set<number>();
    for (let sector = start; sector <= LAST_SECTOR;) {
      if (sectors.has(sector)) throw damaged();
      if (sectors.add(sector).size * this.sectorBytes > LARGEST_READ)
        throw new UnreadableMsi('one of its tables is too large');
      const index = Math.floor(sector / perSector);
      if (this.lastTable?.index !== index) {
        const bytes = await this.readSectors([this.tableSectors[index] ?? NO_ENTRY]);
        this.lastTable = { index, bytes };
      }
      sector = this.lastTable.bytes.readUInt32LE((sector % perSector) * 4);
    }
    return [...sectors];
  }

  /** Neighbouring sectors are read in one call. */
  private async readSectors(sectors: number[]): Promise<Buffer> {
    const { sectorBytes } = this;
    const bytes = Buffer.alloc(sectors.length * sectorBytes);
    for (let from = 0, to = 1; from < sectors.length; from = to++) {
      const first = sectors[from] ?? NO_ENTRY;
      while (sectors[to] === first + to - from) to++;
      const length = (to - from) * sectorBytes;
      const position = (first + 1) * sectorBytes;
      const { bytesRead } = await this.file.read(bytes, from * sectorBytes, length, position);
      // Some writers leave out the padding of the file's last sector.
      if (bytesRead <= length - sectorBytes) throw damaged();
    }
    return bytes;
  }
}

export function damaged(): UnreadableMsi {
  return new UnreadableMsi('it is damaged or cut short');
}

function numbersIn(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32LE(index * 4));
}
