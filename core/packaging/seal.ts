import { inBatches, type Step } from './batches.js';
import { CIPHER } from './format.js';

export interface Keys {
  encryptionKey: Uint8Array;
  macKey: Uint8Array;
  iv: Uint8Array;
}

/** Gives the ciphertext of `size` bytes, and returns the MAC over the IV and that ciphertext, in base64. */
export function seal(
  plain: AsyncIterable<Buffer>,
  size: number,
  keys: Keys,
): AsyncGenerator<Buffer, string> {
  return inBatches(plain, { start: startSealing, input: { ...keys, algorithm: CIPHER }, size });
}

function startSealing(input: Keys & { algorithm: string }): Step<string> {
  const { createCipheriv, createHmac } = process.getBuiltinModule('node:crypto');
  const cipher = createCipheriv(input.algorithm, input.encryptionKey, input.iv);
  const hmac = createHmac('sha256', input.macKey).update(input.iv);
  // Node encrypts only into fresh memory. A small piece, freed at once, gets the same again.
  const pieceBytes = 2 ** 16;
  return (room, plainBytes) => {
    const plain = room.subarray(0, plainBytes);
    let length = 0;
    for (let at = 0; at < plainBytes; at += pieceBytes) {
      const piece = cipher.update(plain.subarray(at, at + pieceBytes));
      length += piece.copy(room, length);
      piece.buffer.transfer(0);
    }
    const isLast = plainBytes < room.length;
    if (isLast) length += cipher.final().copy(room, length);
    hmac.update(room.subarray(0, length));
    return { length, ...(isLast && { result: hmac.digest('base64') }) };
  };
}
