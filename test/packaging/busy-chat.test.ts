import { createHash, randomBytes } from 'node:crypto';
import { mkdtempDisposable, readdir, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isChatBusy, noteCommand } from '../../core/base/chat-load.js';
import { DownloadDraft } from '../../core/packaging/download-draft.js';
import { removeInSteps } from '../../core/packaging/files.js';

test('chat is busy while five commands have come within five seconds', () => {
  for (const at of [0, 6000, 7000, 8000, 9000]) noteCommand(at);
  expect(isChatBusy(9000)).toBe(false);
  noteCommand(10_000);
  expect(isChatBusy(10_000)).toBe(true);
  expect(isChatBusy(11_000)).toBe(false);
});

test('a large file is written whole, and removed, while chat is busy', async () => {
  for (let count = 0; count < 5; count++) noteCommand(Number.MAX_SAFE_INTEGER);
  await using folder = await mkdtempDisposable(join(tmpdir(), 'ringwarden-busy-'));
  const path = join(folder.path, 'installer');
  const bytes = randomBytes(17 * 2 ** 20 + 1);
  async function* chunks() {
    yield [bytes];
  }
  const answer = { from: 0, size: bytes.length, chunks: chunks() };
  const { sha256 } = await new DownloadDraft(path).receive(answer, () => undefined);
  expect(sha256).toBe(createHash('sha256').update(bytes).digest('hex'));
  expect(bytes.equals(await readFile(path))).toBe(true);
  await removeInSteps(path);
  expect(await readdir(folder.path)).toEqual([]);
});
