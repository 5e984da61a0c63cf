import { createDecipheriv, createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { odataType } from '../graph/route.js';
import { macOfFiles } from './mac.js';
import { readFiles, sweepAfter } from './reading.js';

const MAC_BYTES = 32;
const HEADER_BYTES = MAC_BYTES + 16;

export const encryptionInfoSchema = z.strictObject({
  '@odata.type': odataType('fileEncryptionInfo').optional(),
  encryptionKey: z.base64(),
  macKey: z.base64(),
  initializationVector: z.base64(),
  mac: z.base64(),
  profileIdentifier: z.string(),
  fileDigest: z.base64(),
  fileDigestAlgorithm: z.string(),
});
export type EncryptionInfo = z.infer<typeof encryptionInfoSchema>;

export function verify(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Error(reason);
}

/** Streams the plaintext to `path`. Throws, saying why, unless every declared value is right. */
export async function decryptPayload(
  blocks: string[],
  info: EncryptionInfo,
  declared: { size: number; sizeEncrypted: number },
  path: string,
  flags = 'w',
): Promise<void> {
  const key = Buffer.from(info.encryptionKey, 'base64');
  const macKey = Buffer.from(info.macKey, 'base64');
  const iv = Buffer.from(info.initializationVector, 'base64');
  verify(key.length === 32 && macKey.length === 32, 'A key is not 32 bytes long.');
  verify(iv.length === 16, 'The initialization vector is not 16 bytes long.');
  verify(info.profileIdentifier === 'ProfileVersion1', 'The profile is not ProfileVersion1.');
  verify(info.fileDigestAlgorithm === 'SHA256', 'The digest algorithm is not SHA256.');

  const task = { paths: blocks, key: macKey, skip: MAC_BYTES };
  const hashing = macOfFiles(task, declared.sizeEncrypted);

  async function* plaintext(): AsyncGenerator<Buffer> {
    const decipher = createDecipheriv('aes-256-cbc', key, iv);
    const digest = createHash('sha256');
    let header = Buffer.alloc(0);
    let received = 0;
    let size = 0;
    for await (const chunk of readFiles(blocks)) {
      received += chunk.length;
      const missing = HEADER_BYTES - header.length;
      if (missing > 0) header = Buffer.concat([header, chunk.subarray(0, missing)]);
      const plain = decipher.update(chunk.subarray(missing));
      sweepAfter(plain.length);
      digest.update(plain);
      size += plain.length;
      yield plain;
    }
    verify(received === declared.sizeEncrypted, `sizeEncrypted is wrong: ${received} bytes came.`);
    verify(header.subarray(MAC_BYTES).equals(iv), "The IV differs from the payload's.");
    const mac = Buffer.from(await hashing, 'base64');
    verify(mac.equals(header.subarray(0, MAC_BYTES)), "The payload's own MAC is wrong.");
    verify(mac.toString('base64') === info.mac, 'The declared MAC is wrong.');
    const last = decipher.final();
    verify(size + last.length === declared.size, `size is wrong: it is ${size + last.length}.`);
    verify(digest.update(last).digest('base64') === info.fileDigest, 'The digest is wrong.');
    yield last;
  }

  const writing = pipeline(plaintext, createWriteStream(path, { flags, highWaterMark: 2 ** 21 }));
  // The blocks are removed next, so after a failure too the other thread must be done with them.
  await Promise.allSettled([hashing, writing]);
  await writing;
}
