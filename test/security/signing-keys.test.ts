import { expect, onTestFinished, test, vi } from 'vitest';
import { startStory } from '../support/story.js';
import { serve } from './support.js';

/** The bot reads the keys' address from a server of ours, which misbehaves as `keys.next` says. */
async function start() {
  const keys = { next: [], real: '' };
  const { port, paths } = await serve(async (_request, response) => {
    const step = keys.next.shift();
    if (step === 'hang') return;
    if (step) response.writeHead(step).end();
    else response.end(await (await fetch(keys.real)).text());
  });
  const story = await startStory({
    devices: 10,
    role: 'chat',
    configure({ teams }) {
      keys.real = teams.openIdMetadataUrl;
      teams.openIdMetadataUrl = `http://127.0.0.1:${port}/`;
    },
  });
  const statusOf = (tamper) => story.sandbox.teams.send({ as: 'viewer', text: 'whoami', tamper });
  return { story, keys, paths, statusOf };
}

test('the keys are asked for again after silence or a fault, and known ones outlast an outage', async () => {
  const { story, keys, paths, statusOf } = await start();
  keys.next = [503, 503, 503];
  expect([await statusOf(), paths.length]).toEqual([503, 3]);
  expect(JSON.stringify(story.logs)).toContain('could not be read from 127.0.0.1');

  keys.next = ['hang', 500];
  expect([await statusOf(), await statusOf(), paths.length]).toEqual([200, 200, 6]);

  story.sandbox.clock.skip(25 * 3_600_000);
  keys.next = [404];
  expect([await statusOf(), await statusOf(), paths.length]).toEqual([200, 200, 7]);
  story.sandbox.clock.skip(6 * 60_000);
  keys.next = ['hang'];
  expect([await statusOf(), paths.length]).toEqual([200, 8]);

  // Teams gets neither a good answer while there are no keys, nor a prompt one from a silent host.
  const problems = story.sandbox.violations.splice(0).map(({ problem }) => problem);
  expect(problems.filter((text) => !text.startsWith('Late'))).toEqual(['The bot answered 503']);
});

test('a bad token is a line in the log, and nothing on the console', async () => {
  const { story, statusOf } = await start();
  const printed = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => printed.mockRestore());
  for (const tamper of ['no-token', 'wrong-key', 'wrong-audience', 'expired'])
    expect(await statusOf(tamper)).toBe(401);
  expect(story.logs.filter(({ msg }) => msg.includes('did not verify'))).toHaveLength(4);
  expect(printed).not.toHaveBeenCalled();
});
