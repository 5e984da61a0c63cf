import { createHash, sign, X509Certificate } from 'node:crypto';
import { DAY } from '../../durations.js';
import { ECDSA_SHA256, type Holder, issueCertificate } from './certificates.js';
import { context, generalizedTime, integer, octets, oid, sequence, set, tagged } from './der.js';

export const SIGNER_NAME = 'Ringwarden sandbox catalogue';

const SHA256 = sequence(oid('2.16.840.1.101.3.4.2.1'));
const INDIRECT_DATA = oid('1.3.6.1.4.1.311.2.1.4');
const TIMESTAMP_INFO = oid('1.2.840.113549.1.9.16.1.4');
const APPX_SUBJECT = Buffer.from('4bdfc50a07cee24db76e23c839a09fd1', 'hex');

export interface Signers {
  /** The signer first, then the authorities below the root. */
  chain: [Holder, ...Holder[]];
  timestamp?: { by: Holder; at: number };
}

export function sha256(bytes: Buffer): Buffer {
  return createHash('sha256').update(bytes).digest();
}

export function createRoot(): Holder {
  const from = Date.now() - 365 * DAY;
  return issueCertificate({ name: 'Ringwarden sandbox root', role: 'authority', from, days: 7300 });
}

/** Like Microsoft's, the certificate lives three days, so later only the timestamp vouches for it. */
export function usualSigners(root: Holder): Required<Signers> {
  const at = Date.now();
  const from = at - DAY;
  const lasting = { issuer: root, from, days: 365 };
  const issuer = issueCertificate({
    ...lasting,
    name: 'Ringwarden sandbox CA',
    role: 'authority',
    pathLength: 0,
  });
  const by = issueCertificate({ ...lasting, name: 'Ringwarden sandbox time', role: 'timestamp' });
  const signer = issueCertificate({ name: SIGNER_NAME, issuer, role: 'signing', from, days: 3 });
  return { chain: [signer, issuer], timestamp: { by, at } };
}

/** AppxSignature.p7x over the parts of a package, by tag. */
export function signatureFile(
  parts: Record<string, Buffer>,
  { chain, timestamp }: Signers,
): Buffer {
  const digests = Object.entries(parts).flatMap(([tag, bytes]) => [
    Buffer.from(tag),
    sha256(bytes),
  ]);
  const subject = sequence(
    tagged(0x02, Buffer.of(1, 1, 0, 0)),
    octets(APPX_SUBJECT),
    ...Array.from({ length: 5 }, () => integer(0)),
  );
  const content = Buffer.concat([
    sequence(oid('1.3.6.1.4.1.311.2.1.30'), subject),
    sequence(SHA256, octets(Buffer.concat([Buffer.from('APPX'), ...digests]))),
  ]);
  const signed = signedData(INDIRECT_DATA, content, sequence, chain, (signature) => {
    if (!timestamp) return [];
    const info = sequence(
      integer(1),
      oid('2.5.29.32.0'),
      sequence(SHA256, octets(sha256(signature))),
      integer(1),
      generalizedTime(timestamp.at),
    );
    const token = signedData(TIMESTAMP_INFO, info, octets, [timestamp.by]);
    return [context(1, sequence(oid('1.3.6.1.4.1.311.3.3.1'), set(token)))];
  });
  return Buffer.concat([Buffer.from('PKCX'), signed]);
}

function signedData(
  type: Buffer,
  content: Buffer,
  wrap: (content: Buffer) => Buffer,
  chain: Signers['chain'],
  unsignedAttributes?: (signature: Buffer) => Buffer[],
): Buffer {
  const [signer] = chain;
  const attributes = [
    sequence(oid('1.2.840.113549.1.9.3'), set(type)),
    sequence(oid('1.2.840.113549.1.9.4'), set(octets(sha256(content)))),
  ].sort(Buffer.compare);
  const signature = sign('sha256', set(...attributes), signer.key);
  const signerInfo = sequence(
    integer(1),
    Buffer.from(signer.reference, 'base64'),
    SHA256,
    context(0, ...attributes),
    ECDSA_SHA256,
    octets(signature),
    ...(unsignedAttributes?.(signature) ?? []),
  );
  const body = sequence(
    integer(type === TIMESTAMP_INFO ? 3 : 1),
    set(SHA256),
    sequence(type, context(0, wrap(content))),
    context(0, ...chain.map(({ certificate }) => new X509Certificate(certificate).raw)),
    set(signerInfo),
  );
  return sequence(oid('1.2.840.113549.1.7.2'), context(0, body));
}
