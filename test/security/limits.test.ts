import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseClicked } from '../../bot/commands/parsing/parse.js';
import { NEVER_LIMITED, RateLimit } from '../../bot/commands/rate-limit.js';
import { COMMANDS } from '../../bot/commands/table.js';
import { LIMITS, sizeText } from '../../core/base/limits.js';
import { listZip } from '../../core/packaging/zip-reader.js';
import { readYaml } from '../../core/winget/manifest-yaml.js';
import { SandboxClock } from '../../infra/sandbox/clock.js';
import { PLATFORMS, startStory } from '../support/story.js';
import { scratchFolder } from '../support/tools.js';

const ROUTES = { teams: '/api/messages', slack: '/slack/events' };

test('the security page states every limit', () => {
  const rows = readFileSync('docs/security.md', 'utf8').matchAll(
    /^\| `(\w+)` \| ([\d,]+[^|]*) \|/gm,
  );
  const stated = Object.entries(LIMITS).map(([name, value]) => [
    name,
    name.endsWith('Bytes') ? sizeText(value) : value.toLocaleString('en-US'),
  ]);
  expect([...rows].map(([, name, value]) => [name, value])).toEqual(stated);
});

describe.each(PLATFORMS)('on %s', (via) => {
  test('a signed request changes nothing when replayed, even once it is forgotten', async () => {
    const story = await startStory({ via, devices: 10 });
    const sent = vi.spyOn(globalThis, 'fetch');
    onTestFinished(() => sent.mockRestore());
    await story.say('admin', 'publish Acme.Pad');
    const [url, { headers, body }] = sent.mock.calls.find(([to]) => to.endsWith(ROUTES[via]));
    async function replay() {
      await story.say('viewer', 'whoami');
      const before = [story.audit(), story.sandbox.messages()];
      const { status } = await fetch(url, { method: 'POST', headers, body });
      await story.pass(0);
      expect([story.audit(), story.sandbox.messages()]).toEqual(before);
      return status;
    }
    expect(await replay()).toBe(200);
    story.sandbox.clock.skip(25 * 3_600_000);
    expect(await replay()).toBe(401);
    expect(story.database((db) => db.prepare('select id from seen_events').all())).toHaveLength(1);
  });

  test('a flood is refused once and then dropped, and a halt still works', async () => {
    const story = await startStory({
      via,
      configure: (config) => Object.assign(config, { limits: { commandsPerMinute: 3 } }),
    });
    await story.approved('publish Acme.Pad --rings standard');
    story.sandbox.clock.skip(60_000);
    for (let count = 0; count < 3; count++) await story.say('oncall', 'whoami');
    expect((await story.say('oncall', 'whoami')).text).toContain('limit of 3 commands a minute');
    expect(await story.say('oncall', 'whoami')).toBeUndefined();
    expect(story.audit().filter(({ action }) => action === 'refused')).toHaveLength(1);
    expect((await story.say('viewer', 'whoami')).text).toContain('You are Viewer');

    await story.say('oncall', 'halt Acme.Pad');
    expect(story.apps()[0].assignments).toEqual([]);
    story.sandbox.clock.skip(60_000);
    expect((await story.say('oncall', 'whoami')).text).toContain('You are On-call');
  });

  test('a large body or a long command is refused by name', async () => {
    const story = await startStory({ via, devices: 10 });
    story.expectErrors(/too large/);
    const body = JSON.stringify({ text: 'x'.repeat(LIMITS.requestBodyBytes) });
    const post = (more) =>
      fetch(story.url() + ROUTES[via], {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        ...more,
      });
    const declared = await post({ body });
    expect([declared.status, await declared.text()]).toEqual([
      413,
      "A request's body can be at most 1 MB.",
    ]);
    expect((await post({ body: new Blob([body]).stream(), duplex: 'half' })).status).toBe(413);
    expect((await story.say('admin', `search ${'x'.repeat(4_000)}`)).text).toContain(
      'at most 4000',
    );
  });
});

test('the usual rate admits 25 commands a second from one person, for as long as they like', () => {
  const clock = new SandboxClock();
  const limit = new RateLimit(LIMITS.commandsPerMinute, clock);
  const admitted = Array.from({ length: 25 * 300 }, () => {
    clock.skip(40);
    return limit.admit('one');
  });
  expect(admitted).not.toContain(false);
  expect(COMMANDS.map(({ name }) => name)).toEqual(expect.arrayContaining(NEVER_LIMITED));
});

test("a form's field is no way round the length of a command", () => {
  const click = () =>
    parseClicked(COMMANDS, '{"command":"publish","words":["a"]}', { args: 'x'.repeat(4_001) });
  expect(click).toThrow('at most 4000');
});

test('a manifest that is huge, or grows through aliases, is refused by name', () => {
  expect(() => readYaml('a.yaml', `Description: ${'x'.repeat(LIMITS.yamlBytes)}`)).toThrow(
    'limit of 2 MB',
  );
  const levels = [1, 2, 3, 4, 5].map((n) => `k${n}: &k${n} [${Array(9).fill(`*k${n - 1}`)}]`);
  expect(() => readYaml('a.yaml', ['k0: &k0 [x]', ...levels].join('\n'))).toThrow(
    'aliases expand past the limit of 100',
  );
});

/** Little-endian fields of 2, 4 or 8 bytes, each given as its width and its value. */
function record(...fields) {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(Math.max(width, 8));
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );
}

/** A zip64 file whose directory only claims that many deflated entries of 4 GB, less a little. */
function claimingZip(claimed, written) {
  const local = record([4, 0x04034b50], [26, 0]);
  const entry = record([4, 0x02014b50], [6, 0], [2, 8], [12, 0], [4, 0xffff_fff0], [18, 0]);
  const end = local.length + entry.length * written;
  const path = join(scratchFolder(), 'claims.zip');
  const tail = record(
    ...[
      [4, 0x06064b50],
      [8, 44],
      [12, 0],
      [8, claimed],
      [8, claimed],
      [8, end - 30],
      [8, 30],
    ],
    ...[
      [4, 0x07064b50],
      [4, 0],
      [8, end],
      [4, 1],
    ],
    ...[
      [4, 0x06054b50],
      [4, 0],
      [4, 0xffff_ffff],
      [4, 0xffff_ffff],
      [4, 0xffff_ffff],
      [2, 0],
    ],
  );
  writeFileSync(path, Buffer.concat([local, ...Array(written).fill(entry), tail]));
  return path;
}

test('a zip is refused from its directory, before anything is expanded', async () => {
  expect(await listZip(claimingZip(30, 30))).toHaveLength(30);
  await expect(listZip(claimingZip(31, 31))).rejects.toThrow('expand to more than 120 GB');
  await expect(listZip(claimingZip(500_001, 1))).rejects.toThrow('more than 500,000 files');
});
