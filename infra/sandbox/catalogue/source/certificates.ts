import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';
import { DAY } from '../../durations.js';
import {
  bits,
  context,
  generalizedTime,
  integer,
  octets,
  oid,
  sequence,
  set,
  TRUE,
  tagged,
  utf8,
} from './der.js';

export const ECDSA_SHA256 = sequence(oid('1.2.840.10045.4.3.2'));

const USAGES = { signing: '1.3.6.1.5.5.7.3.3', timestamp: '1.3.6.1.5.5.7.3.8' };

/** A certificate and its key, as plain data that a state file can hold. */
export interface Holder {
  name: string;
  /** PEM. */
  certificate: string;
  key: string;
  /** Base64 of the DER that names this certificate in a signature. */
  reference: string;
}

export interface CertificateSpec {
  name: string;
  /** Without one, it signs itself. */
  issuer?: Holder;
  /** A `server` is one on 127.0.0.1. */
  role: 'authority' | 'server' | keyof typeof USAGES;
  from: number;
  days: number;
  /** How many authorities may come below it. */
  pathLength?: number;
}

/** EC keys, because making an RSA key would slow every start. */
export function issueCertificate(spec: CertificateSpec): Holder {
  const { name, issuer, from, days } = spec;
  const { publicKey, privateKey: key } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const serial = tagged(0x02, Buffer.of(1), randomBytes(8));
  const issuerName = commonName(issuer?.name ?? name);
  const body = sequence(
    context(0, integer(2)),
    serial,
    ECDSA_SHA256,
    issuerName,
    sequence(generalizedTime(from), generalizedTime(from + days * DAY)),
    commonName(name),
    publicKey,
    context(3, sequence(...extensionsFor(spec))),
  );
  const der = sequence(body, ECDSA_SHA256, bits(sign('sha256', body, issuer?.key ?? key)));
  const reference = sequence(issuerName, serial).toString('base64');
  return { name, key, reference, certificate: new X509Certificate(der).toString() };
}

function extensionsFor({ role, pathLength }: CertificateSpec): Buffer[] {
  if (role === 'server')
    return [critical('2.5.29.17', sequence(tagged(0x87, Buffer.of(127, 0, 0, 1))))];
  if (role !== 'authority') return [critical('2.5.29.37', sequence(oid(USAGES[role])))];
  const limit = pathLength === undefined ? [] : [integer(pathLength)];
  return [
    critical('2.5.29.19', sequence(TRUE, ...limit)),
    critical('2.5.29.15', bits(Buffer.of(0x06), 1)),
  ];
}

function commonName(name: string): Buffer {
  return sequence(set(sequence(oid('2.5.4.3'), utf8(name))));
}

function critical(id: string, value: Buffer): Buffer {
  return sequence(oid(id), TRUE, octets(value));
}
