import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { inTurns, sortedInTurns } from '../../core/base/in-turns.js';
import { jsonBatches } from '../../core/intune/json-batches.js';
import { joinResults } from '../../core/rollouts/health/join.js';

async function* inChunks(bytes, length) {
  for (let at = 0; at < bytes.length; at += length) yield bytes.subarray(at, at + length);
}

const read = (text, size, chunk = 1) =>
  Array.fromAsync(jsonBatches(inChunks(Buffer.from(text), chunk), 'values', size));
const awkward = fc.string({ unit: fc.constantFrom(...'"\\,[]{}:é😀', 'values') });
const value = fc.oneof(awkward, fc.dictionary(awkward, awkward), fc.jsonValue({ maxDepth: 2 }));

test('batches hold what JSON.parse would give, wherever they are cut', async () => {
  const document = fc.tuple(
    value,
    fc.array(value),
    value,
    fc.nat(2),
    fc.constantFrom('', '\uFEFF'),
  );
  await fc.assert(
    fc.asyncProperty(
      document,
      fc.nat(60),
      fc.integer({ min: 1, max: 40 }),
      async (parts, size, chunk) => {
        const [before, values, after, indent, mark] = parts;
        const decoy = { values: [0] };
        const text = JSON.stringify({ before, decoy, name: 'values', values, after }, null, indent);
        expect((await read(mark + text, size, chunk)).flat()).toEqual(JSON.parse(text).values);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
  expect(await read('{"values":[1,2,3,4]}', 3)).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

test('a long list is read only a little ahead, and let go of when the reader stops', async () => {
  let [given, isClosed] = [0, false];
  async function* endless() {
    try {
      yield Buffer.from('{"values":[');
      for (; ; given++) yield Buffer.from('1,');
    } finally {
      isClosed = true;
    }
  }
  let taken = 0;
  for await (const batch of jsonBatches(endless(), 'values', 20)) {
    taken += batch.length;
    if (taken > 1000) break;
  }
  expect(given - taken).toBeLessThan(20);
  expect(isClosed).toBe(true);
});

test.each([
  '{"values":[1,2',
  '{"values":[1,2]',
  '{"values":[1,2,]}',
  '{"values":[,1]}',
  '{"values":[1,,2]}',
  '{"values":[1 2]}',
  '{"values":[{"a":1]]}',
  '{"values":[1,2}}',
  '{"values":["1]}',
  '{"values":[1]}{}',
  '{"values":[1],"values":[2]}',
  '{"values":null}',
  '{"other":{"values":[1]}}',
  '["values",[1]]',
  '',
])('%j is refused', async (text) => {
  for (const size of [0, 2, 100]) await expect(read(text, size)).rejects.toThrow(SyntaxError);
});

async function turnsDuring(work) {
  let turns = 0;
  let next = setImmediate(function count() {
    turns++;
    next = setImmediate(count);
  });
  const result = await work();
  clearImmediate(next);
  return { turns, result };
}

test('a long list is sliced and sorted whole, with turns for other work', async () => {
  const numbers = Array.from({ length: 20_001 }, (_, index) => (index * 7919) % 10_007);
  const slices = [];
  for await (const slice of inTurns(numbers)) slices.push(slice);
  expect(slices.flat().join()).toBe(numbers.join());
  const { turns, result } = await turnsDuring(() => sortedInTurns(numbers, (a, b) => a - b));
  expect(result.join()).toBe(numbers.toSorted((a, b) => a - b).join());
  expect(turns).toBeGreaterThan(2);
});

test('a large join counts every device, with turns for other work', async () => {
  const devices = Array.from({ length: 20_001 }, (_, index) => ({ id: `d${index}` }));
  const results = devices.map(({ id }) => ({ deviceId: id, outcome: 'succeeded' }));
  const rings = [{ everyone: 'devices', groups: [], openedAt: 0 }];
  const { turns, result } = await turnsDuring(() =>
    joinResults({ fleet: { devices, readAt: 0 }, rings, excluded: [], results }),
  );
  expect(result).toMatchObject([{ evidence: { devices: 20_001, succeeded: 20_001 } }]);
  expect(turns).toBeGreaterThan(6);
});
