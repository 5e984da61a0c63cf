import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { generate } from 'selfsigned';
import { Agent } from 'undici';
import { describe, expect, it, onTestFinished } from 'vitest';
import { downloadVerified } from '../../core/packaging/download.js';
import { scratchFolder } from '../support/tools.js';
import { problem, sha256 } from './support.js';

const INSTALLER = randomBytes(300_000);
/** From 16 MiB, another thread takes the hash. */
const LARGE = randomBytes(17 * 2 ** 20);
const NOW = new Date('2030-01-01T00:00:00Z');

const send = (body) => (response) => response.end(body);
const status = (code, headers) => (response) => response.writeHead(code, headers).end('no');
const redirect = (location, code = 302) => status(code, { location });
const reset = (response) => response.destroy();
const half = (then) => (response) => {
  response.writeHead(200, { 'content-length': INSTALLER.length });
  response.write(INSTALLER.subarray(0, 150_000), () => then?.(response));
};

/** A loopback server that gives `answers` in turn, and then repeats the last. */
async function serve(answers, tls) {
  const paths = [];
  const ranges = [];
  const server = tls ? createTlsServer(tls) : createServer();
  server.on('request', (request, response) => {
    const answer = answers[paths.length] ?? answers.at(-1);
    paths.push(request.url);
    ranges.push([request.headers.range, request.headers['if-range']].filter(Boolean).join(' if '));
    answer(response, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { host, paths, ranges, url: `${tls ? 'https' : 'http'}://${host}/setup.exe?token=hush` };
}

function start(url, { connect, intercept = (dispatch) => dispatch, ...options } = {}) {
  const agent = new Agent({ connect });
  onTestFinished(() => agent.destroy());
  const folder = scratchFolder();
  const to = join(folder, 'installer');
  const waits = [];
  const result = downloadVerified({
    url,
    sha256: sha256(INSTALLER),
    to,
    dispatcher: agent.compose(intercept),
    clock: { now: () => NOW, sleep: async (milliseconds) => void waits.push(milliseconds) },
    ...options,
  });
  return { result, waits, folder, to };
}

async function expectInstaller({ result, folder, to }, file = INSTALLER) {
  expect(await result).toEqual({ size: file.length, crc32: crc32(file) });
  expect(readFileSync(to).equals(file)).toBe(true);
  expect(readdirSync(folder)).toEqual(['installer']);
}

async function expectFailure({ result, folder }, expected) {
  await expect(result).rejects.toMatchObject(expected);
  await expect(result).rejects.not.toThrow(/hush|setup\.exe/);
  expect(readdirSync(folder)).toEqual([]);
}

/** A wait of our own choosing is jittered down by up to a quarter. */
function expectWaits({ waits }, longest) {
  expect(waits).toHaveLength(longest.length);
  for (const [index, wait] of waits.entries()) {
    expect(wait).toBeLessThanOrEqual(longest[index]);
    expect(wait).toBeGreaterThanOrEqual(longest[index] * 0.75);
  }
}

describe('a download', () => {
  it('is saved, measured and reported, with the hash in either case', async () => {
    const { url } = await serve([send(INSTALLER)]);
    const reports = [];
    const onProgress = (received, total) => reports.push([received, total]);
    await expectInstaller(start(url, { sha256: sha256(INSTALLER).toUpperCase(), onProgress }));
    expect(reports.length).toBeGreaterThan(1);
    expect(reports.at(-1)).toEqual([300_000, 300_000]);
  });

  it.each([9_000_000, LARGE.length - 1, LARGE.length])(
    'of %d bytes arrives whole when it comes faster than it is taken',
    async (size) => {
      const file = LARGE.subarray(0, size);
      const { url } = await serve([send(file)]);
      await expectInstaller(start(url, { sha256: sha256(file) }), file);
    },
  );

  it('has no total when the server gives none', async () => {
    const { url } = await serve([(response) => response.writeHead(200).end(INSTALLER)]);
    const totals = new Set();
    await expectInstaller(start(url, { onProgress: (_, total) => totals.add(total) }));
    expect([...totals]).toEqual([undefined]);
  });

  it('follows relative redirects and those to another host', async () => {
    const mirror = await serve([redirect('../my app.exe', 307), send(INSTALLER)]);
    const { url } = await serve([redirect(`http://${mirror.host}/a/b/c`, 301)]);
    await expectInstaller(start(url));
    expect(mirror.paths).toEqual(['/a/b/c', '/a/my%20app.exe']);
  });

  it('stops at once when called off', async () => {
    const { url } = await serve([half()]);
    const stop = new AbortController();
    const download = start(url, { signal: stop.signal, onProgress: () => stop.abort() });
    await expectFailure(download, { name: 'AbortError' });
    expect(download.waits).toEqual([]);
  });
});

describe('a passing fault is retried:', () => {
  it.each([
    ['a reset connection', reset, 2000],
    ['a truncated body', half(reset), 2000],
    ['a 503', status(503), 2000],
    ['a 429 with no Retry-After', status(429), 2000],
    ['Retry-After in seconds', status(429, { 'retry-after': '4' }), 4000],
    [
      'Retry-After as a date',
      status(503, { 'retry-after': 'Tue, 01 Jan 2030 00:00:09 GMT' }),
      9000,
    ],
    ['Retry-After of a day', status(429, { 'retry-after': '86400' }), 120_000],
  ])('%s', async (name, fault, wait) => {
    const { url } = await serve([fault, send(INSTALLER)]);
    const download = start(url);
    await expectInstaller(download);
    if (name.startsWith('Retry-After')) expect(download.waits).toEqual([wait]);
    else expectWaits(download, [wait]);
  });

  it('a server that falls silent', async () => {
    const { url } = await serve([half(), send(INSTALLER)]);
    const intercept = (dispatch) => (request, handler) =>
      dispatch({ ...request, bodyTimeout: request.bodyTimeout / 100 }, handler);
    const download = start(url, { intercept });
    await expectInstaller(download);
    expectWaits(download, [2000]);
  });

  it('but only three times', async () => {
    const { url, host } = await serve([status(502)]);
    const download = start(url);
    await expectFailure(download, problem('download-failed', `${host} answered HTTP 502`));
    expectWaits(download, [2000, 4000, 8000]);
  });
});

describe('a broken download', () => {
  const TAG = { etag: '"one"' };
  const DATED = { 'last-modified': NOW.toUTCString() };
  /** A break drops what the client has not read yet, so it waits until that is nothing. */
  const breaks = new EventEmitter();
  const resumable = (url, options) =>
    start(url, { ...options, onProgress: (received) => breaks.emit(`${received}`) });
  /** Honours the range, and breaks off after `most` bytes. */
  const part =
    (headers, most = Number.POSITIVE_INFINITY, file = INSTALLER) =>
    (response, request) => {
      const from = Number(/\d+/.exec(request.headers.range ?? '0')[0]);
      const range = from && { 'content-range': `bytes ${from}-${file.length - 1}/${file.length}` };
      const length = file.length - from;
      response.writeHead(from ? 206 : 200, { ...headers, ...range, 'content-length': length });
      if (most >= length) return response.end(file.subarray(from));
      breaks.once(`${from + most}`, () => response.destroy());
      return response.write(file.subarray(from, from + most));
    };

  it.each([
    ['its tag', TAG, '"one"'],
    ['its date, when the tag is weak', { etag: 'W/"one"', ...DATED }, NOW.toUTCString()],
  ])('resumes by %s, through a redirect and an outage', async (_, headers, validator) => {
    const mirror = await serve([part(headers, 1_000), status(503), part(headers)]);
    const { url } = await serve([redirect(mirror.url)]);
    await expectInstaller(resumable(url));
    expect(mirror.ranges).toEqual(['', ...Array(2).fill(`bytes=1000- if ${validator}`)]);
  });

  it('keeps the bytes that another thread still had, and leaves no thread', async () => {
    const threads = [];
    const note = (thread) => threads.push(thread);
    process.on('worker', note);
    onTestFinished(() => process.off('worker', note));
    const { url, ranges } = await serve([part(TAG, 12_000_000, LARGE)]);
    await expectInstaller(resumable(url, { sha256: sha256(LARGE) }), LARGE);
    expect(ranges).toEqual(['', 'bytes=12000000- if "one"']);
    // A thread's id is -1 once it has ended.
    expect(new Set(threads.map(({ threadId }) => threadId))).toEqual(new Set([-1]));
  });

  it('goes on for as long as it gets further, within a limit', async () => {
    const poor = await serve([part(TAG, 30_000)]);
    await expectInstaller(resumable(poor.url));
    expect(poor.ranges).toHaveLength(10);
    const hopeless = await serve([part(TAG, 1)]);
    await expectFailure(resumable(hopeless.url), problem('download-failed', /100 times/));
  });

  it('asks for the rest of a part that ends early', async () => {
    const short = (response) =>
      response
        .writeHead(206, { 'content-range': 'bytes 1000-1999/300000' })
        .end(INSTALLER.subarray(1000, 2000));
    const { url, ranges } = await serve([part(TAG, 1_000), short, part(TAG)]);
    await expectInstaller(resumable(url));
    expect(ranges.at(-1)).toBe('bytes=2000- if "one"');
  });

  it('asks for no range of a file that it could not recognise', async () => {
    const { url, ranges } = await serve([part({ etag: 'W/"one"' }, 1_000), part({})]);
    await expectInstaller(resumable(url));
    expect(ranges).toEqual(['', '']);
  });

  it.each([
    ['sends the whole file', send(INSTALLER), 2],
    ['refuses the range', status(416), 3],
    ['sends another range', status(206, { 'content-range': 'bytes 5-6/300000' }), 3],
    ['sends a part of a newer file', part({ etag: '"two"' }), 3],
    ['has changed the file but not its tag', part(TAG), 3],
  ])('starts again when the server %s', async (_, answer, requests) => {
    const stale = part(TAG, 1_000, randomBytes(300_000));
    const { url, ranges } = await serve([stale, answer, part(TAG)]);
    await expectInstaller(resumable(url));
    expect(ranges).toEqual(['', 'bytes=1000- if "one"', ''].slice(0, requests));
  });

  it('still refuses a file that is not the manifest’s', async () => {
    const other = randomBytes(300_000);
    const { url } = await serve([part(TAG, 1_000, other), part(TAG, undefined, other)]);
    await expectFailure(resumable(url), problem('hash-mismatch', sha256(other)));
  });
});

describe('a lasting fault is not retried:', () => {
  const hashes = `${sha256(INSTALLER)}.*${sha256('two')}`;

  it.each([
    ['another file', send('two'), 'hash-mismatch', `${hashes}.*vendor replaced`, 1],
    ['a web page', send('\ufeff\n<!DOCTYPE html>Sign in'), 'hash-mismatch', /HTML page/, 1],
    ['a 404', status(404), 'download-refused', /HTTP 404/, 1],
    ['a redirect to nowhere', status(302), 'download-refused', /HTTP 302/, 1],
    ['a redirect loop', redirect('/setup.exe'), 'download-address', /10 redirects/, 11],
    ['a redirect off the web', redirect('data:,hush'), 'download-address', /not http/, 1],
    ['over 30 GB', status(200, { 'content-length': 30 * 2 ** 30 + 1 }), 'too-large', /30 GB/, 1],
  ])('%s', async (_, answer, code, message, requests) => {
    const { url, paths } = await serve([answer]);
    await expectFailure(start(url), problem(code, message));
    expect(paths).toHaveLength(requests);
  });

  it.each(['data:,hush', 'setup.exe'])('the address %s', async (url) => {
    await expectFailure(start(url), problem('download-address'));
  });

  it('an untrusted certificate, or a step down from https to http', async () => {
    const { cert, private: key } = await generate([{ name: 'commonName', value: 'test' }], {
      keyType: 'ec',
      algorithm: 'sha256',
      extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
    });
    const plain = await serve([send(INSTALLER)]);
    const { url } = await serve([redirect(plain.url)], { cert, key });
    await expectFailure(start(url), problem('download-untrusted'));
    const trusting = start(url, { connect: { ca: cert } });
    await expectFailure(trusting, problem('download-address', /https to unencrypted/));
    expect(plain.paths).toEqual([]);
  });
});
