import { randomBytes } from 'node:crypto';
import { appendFileSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fromBufferPromise } from 'yauzl';
import { packageInfoSchema } from '../../core/packaging/package-info.js';
import { preparePayload, writePayload } from '../../core/packaging/payload.js';
import { scratchFolder } from '../support/tools.js';
import { decrypt, folderWith, macOf, problem, readZip, sha256 } from './support.js';

const MIB = 2 ** 20;
const SETUP = { name: 'setup.exe', content: Buffer.from('MZ') };

async function write(entries, options = {}) {
  const to = join(scratchFolder(), 'payload');
  const info = await writePayload({ entries, setupFile: 'setup.exe', to, ...options });
  const payload = readFileSync(to);
  return { info, payload, zip: decrypt(payload, info.encryption.encryptionKey) };
}

async function expectRefusal(entries, expected, options = {}) {
  const folder = scratchFolder();
  const to = join(folder, 'payload');
  const writing = writePayload({ entries, setupFile: 'setup.exe', to, ...options });
  await expect(writing).rejects.toMatchObject(expected);
  expect(readdirSync(folder)).toEqual([]);
}

function installer(content) {
  return { name: 'setup.exe', path: join(folderWith({ download: content }), 'download') };
}

describe('the payload', () => {
  it('is MAC, IV and padded ciphertext at every length within a block', async () => {
    for (let length = 0; length < 16; length++) {
      const { info, payload, zip } = await write([{ ...SETUP, content: Buffer.alloc(length) }]);
      expect(packageInfoSchema.parse(info)).toMatchObject({
        size: zip.length,
        sizeEncrypted: payload.length,
        encryption: {
          mac: payload.toString('base64', 0, 32),
          initializationVector: payload.toString('base64', 32, 48),
          fileDigest: sha256(zip, 'base64'),
        },
      });
      expect(payload.subarray(0, 32)).toEqual(macOf(payload, info.encryption.macKey));
    }
  });

  // From 16 MiB, another thread encrypts.
  it.each([-17, -16, -1, 0, 1, 16, MIB, 2 * MIB + 1, 15 * MIB - 1, 15 * MIB, 15 * MIB + 1])(
    'decrypts as one stream when the zip passes a batch by %d bytes',
    async (excess) => {
      const overhead = (await write([installer('')])).zip.length;
      const content = randomBytes(MIB + excess - overhead);
      const { info, payload, zip } = await write([installer(content)]);
      expect([info.size, info.sizeEncrypted]).toEqual([MIB + excess, payload.length]);
      expect(sha256((await readZip(zip))[0].content)).toBe(sha256(content));
      expect(info.encryption.fileDigest).toBe(sha256(zip, 'base64'));
      expect(payload.subarray(0, 32)).toEqual(macOf(payload, info.encryption.macKey));
    },
  );

  it.each([14, 17])('of %d MiB leaves each chunk alone while a slow disk has it', async (size) => {
    const entries = [{ ...SETUP, content: Buffer.alloc(size * MIB) }];
    const payload = await preparePayload({ entries, setupFile: 'setup.exe' });
    const written = [Buffer.alloc(32)];
    let last = Buffer.alloc(0);
    for await (const chunk of payload.afterMac) {
      written.push(Buffer.from(last));
      last = chunk;
    }
    const { mac, macKey } = payload.finish().encryption;
    expect(macOf(Buffer.concat([...written, last]), macKey).toString('base64')).toBe(mac);
  });

  it('has fresh keys every time', async () => {
    const runs = [await write([SETUP]), await write([SETUP])];
    const secrets = runs.flatMap(({ info: { encryption } }) => [
      encryption.encryptionKey,
      encryption.macKey,
      encryption.initializationVector,
    ]);
    expect(new Set(secrets).size).toBe(6);
  });
});

describe('the inner zip', () => {
  it('stores entries under UTF-8 backslash names, with no descriptor and no zip64', async () => {
    const big = randomBytes(2 * MIB + 5);
    const { zip } = await write([
      installer(big),
      { name: 'Blåbær/帳.ps1', content: Buffer.from('exit 0') },
      { name: 'logs/old', folder: true },
    ]);
    const entries = await readZip(zip);
    expect(entries.map(({ name, content }) => [name, sha256(content)])).toEqual([
      ['setup.exe', sha256(big)],
      ['Blåbær\\帳.ps1', sha256('exit 0')],
      ['logs\\old\\', sha256('')],
    ]);
    for (const { local, central, content } of entries) {
      const header = {
        versionNeededToExtract: 20,
        generalPurposeBitFlag: 0x800,
        compressionMethod: 0,
        crc32: crc32(content),
        compressedSize: content.length,
        uncompressedSize: content.length,
        extraFieldLength: 0,
      };
      expect(local).toMatchObject(header);
      expect(central).toMatchObject(header);
    }
    expect(zip.includes('PK\x06\x06', -100)).toBe(false);
  });

  it('keeps ß and SS apart, as Windows does', async () => {
    const { zip } = await write([SETUP, { ...SETUP, name: 'maß' }, { ...SETUP, name: 'MASS' }]);
    expect((await readZip(zip)).map(({ name }) => name)).toEqual(['setup.exe', 'maß', 'MASS']);
  });

  it('turns to zip64 at 65,535 entries', async () => {
    const folders = Array.from({ length: 65_534 }, (_, n) => ({ name: `${n}`, folder: true }));
    const { zip } = await write([SETUP, ...folders]);
    expect(zip.toString('latin1', zip.length - 98, zip.length - 94)).toBe('PK\x06\x06');
    expect((await fromBufferPromise(zip)).entryCount).toBe(65_535);
  });

  it('reads a file once when its checksum is given, and twice when not', async () => {
    const content = randomBytes(1000);
    const reports = [];
    const onProgress = (done, total) => reports.push([done, total]);
    await write([{ ...installer(content), crc32: crc32(content) }], { onProgress });
    expect(reports.at(-1)).toEqual([1000, 1000]);
    await write([installer(content)], { onProgress });
    expect(reports.at(-1)).toEqual([2000, 2000]);
  });
});

describe('a refusal leaves no file', () => {
  it.each([
    ['grows', (path) => appendFileSync(path, 'more')],
    ['shrinks', (path) => truncateSync(path, 1)],
    ['is rewritten at the same size', (path) => writeFileSync(path, 'two')],
  ])('when a file %s while being read', async (_, change) => {
    const entry = installer('one');
    const onProgress = (done) => done === 3 && change(entry.path);
    await expectRefusal([entry], problem('file-changed', /setup\.exe/), { onProgress });
  });

  it('when a file no longer has the given checksum', async () => {
    await expectRefusal([{ ...installer('two'), crc32: crc32('one') }], problem('file-changed'));
  });

  it('when the setup file is not among the entries', async () => {
    await expectRefusal([{ name: 'setup.exe', folder: true }], problem('setup-missing'));
  });

  // Elsewhere, a file of this length takes no room.
  it.skipIf(process.platform === 'win32')('when the content passes 30 GB', async () => {
    const entry = installer('');
    truncateSync(entry.path, 30 * 2 ** 30);
    await expectRefusal([entry], problem('too-large', /30 GB/));
  });

  it('when called off midway', async () => {
    const stop = new AbortController();
    const watch = { signal: stop.signal, onProgress: (done) => done > 4 * MIB && stop.abort() };
    await expectRefusal([installer(Buffer.alloc(3 * MIB))], { name: 'AbortError' }, watch);
  });

  it('nor a thread, when called off while another thread encrypts', async () => {
    const threads = [];
    const note = (thread) => threads.push(thread);
    process.on('worker', note);
    onTestFinished(() => process.off('worker', note));
    const stop = new AbortController();
    const watch = { signal: stop.signal, onProgress: (done) => done > 26 * MIB && stop.abort() };
    await expectRefusal([installer(Buffer.alloc(18 * MIB))], { name: 'AbortError' }, watch);
    // A thread's id is -1 once it has ended.
    expect(threads.map(({ threadId }) => threadId)).toEqual([-1]);
  });

  it.each([
    [['x/a:b'], 'bad-file-name', /contains :/],
    [['tab\there'], 'bad-file-name', /control character/],
    [['docs./a'], 'bad-file-name', /dot or a space/],
    [['lib/Aux.c'], 'bad-file-name', /Aux is reserved/],
    [['a//b'], 'bad-file-name', /empty/],
    [['x'.repeat(256)], 'bad-file-name', /255/],
    [['..\\up'], 'path-outside-package', /outside/],
    [['SETUP.EXE'], 'name-clash', /only by case/],
    [['Øl/a', 'øl/b'], 'name-clash', /only by case/],
    [['a/b', 'a\\b'], 'name-clash', /twice/],
    [['setup.exe/a'], 'name-clash', /twice/],
  ])('for the names %j', async (names, code, message) => {
    const entries = names.map((name) => ({ name, content: Buffer.alloc(0) }));
    await expectRefusal([SETUP, ...entries], problem(code, message));
  });
});
