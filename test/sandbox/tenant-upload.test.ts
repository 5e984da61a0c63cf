import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ZipArchive } from 'archiver';
import { describe, expect, it } from 'vitest';
import { openPromise } from 'yauzl';
import { tools } from '../support/tools.js';
import { connect, encrypt, padPackage, reasonOf, zipOf } from './tenant-client.js';

const BYTES = Buffer.from('installer');
const noise = (length) => randomBytes(length).toString('base64');

async function archived(options, source) {
  const archive = new ZipArchive(options).append(source, { name: 'setup.msi' });
  return (await Promise.all([buffer(archive), archive.finalize()]))[0];
}

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1;
  return copy;
}

describe('storage', () => {
  it('keeps blocks across an expiry, a renewal and a restart', async () => {
    const first = await connect();
    const installer = randomBytes(300_000);
    const content = encrypt(zipOf({ 'setup.msi': installer, 'lib\\a.txt': BYTES }));
    const { id, file, uri } = await first.startUpload(content);
    first.tenant.faults.expireUploadUrisAfterBlocks(1);
    expect((await first.putBlock(uri, 'a', content.payload.subarray(0, 40))).status).toBe(201);
    expect((await first.putBlock(uri, 'b', content.payload.subarray(40))).status).toBe(403);
    await first.post(`${file}/renewUpload`);
    await first.tenant.close();

    const client = await connect(first);
    expect(client.tenant.graphUrl).toBe(first.tenant.graphUrl);
    expect((await client.get(file)).body.uploadState).toBe('azureStorageUriRenewalPending');
    const renewed = (await client.get(file)).body.azureStorageUri;
    expect((await client.putBlock(uri, 'b', BYTES)).status).toBe(403);
    await client.putBlock(renewed, 'b', content.payload.subarray(40));
    await client.putBlockList(renewed, ['a', 'b']);

    expect(await client.commit(file, content.info)).toBe('commitFileSuccess');
    expect(client.tenant.receivedFileNames(id)).toEqual(['setup.msi', 'lib/a.txt']);
    expect((await client.tenant.receivedFile(id, 'setup.msi')).equals(installer)).toBe(true);
    const again = await client.post(`${file}/commit`, { fileEncryptionInfo: content.info });
    expect(reasonOf(again)).toContain('commitFileSuccess');
  });

  it.each([
    ['a bearer token', 401, (c, uri) => c.putBlock(uri, 'b', BYTES, { authorization: 'Bearer x' })],
    ['a wrong signature', 403, (c, uri) => c.putBlock(`${uri}x`, 'b', BYTES)],
    ['no length', 411, (c, uri) => c.putBlock(uri, 'b', Readable.from([BYTES, BYTES]))],
    ['ids of unequal length', 400, (c, uri) => c.putBlock(uri, 'bbbb', BYTES)],
    [
      'an unencoded id',
      400,
      (c, uri) => c.raw('PUT', `${uri}&comp=block&blockid=+w==`, { body: BYTES }),
    ],
    ['a list with an unknown block', 400, (c, uri) => c.putBlockList(uri, ['a', 'z'])],
    ['a whole blob', 400, (c, uri) => c.raw('PUT', uri, { body: BYTES })],
    [
      'a late block',
      403,
      (c, uri) => c.clock.sleep(600_000).then(() => c.putBlock(uri, 'b', BYTES)),
    ],
  ])('refuses %s', async (_, status, attempt) => {
    const client = await connect();
    const { uri } = await client.startUpload(padPackage());
    await client.putBlock(uri, 'a', BYTES);
    expect((await attempt(client, uri)).status).toBe(status);
  });

  it('makes a client resume the content version that it began', async () => {
    const client = await connect();
    const { id, versions } = await client.startUpload(padPackage());
    expect(reasonOf(await client.post(versions, {}))).toContain('first version');
    expect(await client.all(versions)).toEqual([{ id: '1' }]);
    expect(await client.all(`${versions}/1/files`)).toMatchObject([{ isCommitted: false }]);
    expect(reasonOf(await client.patch(id, { committedContentVersion: '1' }))).toContain(
      'All files',
    );
  });
});

describe('commit', () => {
  const withInfo = (fields) => (content) => ({ ...content, info: { ...content.info, ...fields } });

  it.each([
    ['own MAC', (content) => ({ ...content, payload: flipped(content.payload, 60) })],
    ['declared MAC', withInfo({ mac: noise(32) })],
    ['IV', withInfo({ initializationVector: noise(16) })],
    ['digest is wrong', withInfo({ fileDigest: noise(32) })],
    ['ProfileVersion1', withInfo({ profileIdentifier: 'Other' })],
    ['size is wrong', (content) => ({ ...content, size: content.size + 1 })],
    ['sizeEncrypted', (content) => ({ ...content, sizeEncrypted: content.size })],
    ['not a zip', () => encrypt(randomBytes(100))],
    ['setup file', () => encrypt(zipOf({ 'other.msi': BYTES }))],
    ['CRC', () => encrypt(flipped(zipOf({ 'setup.msi': BYTES }), 40))],
    ['forward slashes', () => encrypt(zipOf({ 'setup.msi': BYTES, 'lib/a': BYTES }))],
    ['data descriptor', async () => encrypt(await archived({}, Readable.from([BYTES])))],
    ['zip64', async () => encrypt(await archived({ forceZip64: true, store: true }, BYTES))],
  ])('fails, with "%s" as the hidden reason', async (reason, spoil) => {
    const client = await connect();
    const { id, state, file } = await client.upload(await spoil(padPackage()));
    expect(state).toBe('commitFileFailed');
    expect(client.tenant.commitFailure(id)).toContain(reason);
    expect((await client.post(`${file}/renewUpload`)).status).toBe(400);
  });

  it('checks a payload as strictly when it is large enough for a second thread', async () => {
    const client = await connect();
    const zip = zipOf({ 'setup.msi': randomBytes(17 * 2 ** 20) });
    const content = encrypt(zip);
    expect((await client.upload(content)).state).toBe('commitFileSuccess');
    const altered = await client.upload({ ...content, payload: flipped(content.payload, 2 ** 24) });
    expect(client.tenant.commitFailure(altered.id)).toContain('own MAC');
    const miscounted = await client.upload(encrypt(flipped(zip, 2 ** 24)));
    expect(client.tenant.commitFailure(miscounted.id)).toContain('CRC');
  });

  it('fails once when told to', async () => {
    const client = await connect();
    client.tenant.faults.failCommit();
    expect((await client.upload(padPackage())).state).toBe('commitFileFailed');
    expect((await client.upload(padPackage())).state).toBe('commitFileSuccess');
  });

  it.skipIf(!tools.data)('accepts a package that another tool made', async () => {
    const zip = await openPromise(join(tools.data, 'intunewin', 'sample.intunewin'));
    const parts = [];
    for await (const entry of zip.eachEntry()) {
      parts.push(await buffer(await zip.openReadStreamPromise(entry)));
    }
    const [payload, xml] = parts;
    const element = (name) => new RegExp(`<${name}>([^<]*)`, 'i').exec(String(xml))[1];
    const info = Object.fromEntries(
      Object.keys(padPackage().info).map((key) => [key, element(key)]),
    );
    const size = Number(element('UnencryptedContentSize'));

    const client = await connect();
    const content = { payload, info, size, sizeEncrypted: payload.length };
    const { id } = await client.upload(content, { setupFilePath: 'file.txt' });
    expect(await client.tenant.receivedFile(id, 'file.txt')).toHaveLength(9374);
  });
});
