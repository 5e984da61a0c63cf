import { randomBytes } from 'node:crypto';
import { type Holder, issueCertificate } from '../catalogue/source/certificates.js';
import { DAY } from '../durations.js';

/** What must stay the same for clients to carry on across a restart. */
export interface Identity {
  port: number;
  certificate: string;
  privateKey: string;
  tokenKey: string;
  graphSecret: string;
  botSecret: string;
}

/** One for the process, so that a client of many tenants builds its list of trusted roots once. */
let holder: Holder | undefined;

export function createIdentity(): Identity {
  holder ??= issueCertificate({
    name: 'Ringwarden sandbox',
    role: 'server',
    from: Date.now() - DAY,
    days: 3650,
  });
  return {
    port: 0,
    certificate: holder.certificate,
    privateKey: holder.key,
    tokenKey: randomBytes(32).toString('hex'),
    graphSecret: randomBytes(20).toString('hex'),
    botSecret: randomBytes(20).toString('hex'),
  };
}
