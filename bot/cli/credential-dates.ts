// When the bot's credentials expire. Entra tells a secret's date only with Application.Read.All,
// which would let the bot read every registration in the tenant, so that date is configuration.
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { DatedCredential } from '../../core/overview/credential-expiry.js';
import type { SourceStatus } from '../../core/winget/catalogue.js';
import type { Config } from './config.js';
import { chooseCredential } from './config-sections/credential.js';

const SIGN_INS = {
  graph: {
    owner: "The Graph registration's",
    effect: 'Ringwarden cannot reach Intune, so it cannot watch, pause or halt a rollout',
    secretVariable: 'RINGWARDEN_GRAPH_CLIENT_SECRET',
    certificateVariable: 'RINGWARDEN_GRAPH_CERTIFICATE',
  },
  teams: {
    owner: "The Teams bot's",
    effect: 'Ringwarden cannot answer or post alerts in Teams',
    secretVariable: 'RINGWARDEN_TEAMS_APP_SECRET',
    certificateVariable: 'RINGWARDEN_TEAMS_CERTIFICATE',
  },
};

/** Those whose date is known. A certificate's file is read each time, since it may be renewed in place. */
export async function signInDates(config: Config): Promise<DatedCredential[]> {
  const dates = await Promise.all([signInDate(config, 'graph'), signInDate(config, 'teams')]);
  return dates.filter((one) => one !== undefined);
}

export function catalogueTokenDates({ tokenExpiresAt }: SourceStatus): DatedCredential[] {
  if (!tokenExpiresAt) return [];
  return [
    {
      name: "The catalogue's GitHub token",
      expiresAt: tokenExpiresAt.toISOString(),
      effect: 'Ringwarden cannot read the catalogue, so it cannot publish apps or find updates',
      remedy: 'Regenerate the token on GitHub, put it in RINGWARDEN_CATALOGUE_TOKEN, and restart.',
    },
  ];
}

export function scriptsTokenDates(expiresAt: Date | undefined): DatedCredential[] {
  if (!expiresAt) return [];
  return [
    {
      name: "The scripts repository's GitHub token",
      expiresAt: expiresAt.toISOString(),
      effect: "Ringwarden cannot deploy the team's scripts, or see that they have changed",
      remedy: 'Regenerate the token on GitHub, put it in RINGWARDEN_SCRIPTS_TOKEN, and restart.',
    },
  ];
}

async function signInDate(
  config: Config,
  key: keyof typeof SIGN_INS,
): Promise<DatedCredential | undefined> {
  const section = config[key];
  if (!section) return undefined;
  const { owner, effect, secretVariable, certificateVariable } = SIGN_INS[key];
  const choice = chooseCredential(section);
  if (choice.kind === 'secret' && section.secretExpires) {
    return {
      name: `${owner} secret`,
      expiresAt: new Date(section.secretExpires).toISOString(),
      effect,
      remedy: `Make a new one with "az ad app credential reset --append --id ${choice.clientId}", put it in ${secretVariable} and its date in ${key}.secretExpires, and restart.`,
    };
  }
  if (choice.kind !== 'certificate') return undefined;
  const expiresAt = await notAfter(choice.source);
  if (!expiresAt) return undefined;
  const place = section.certificateFile ? `${key}.certificateFile` : certificateVariable;
  return {
    name: `${owner} certificate`,
    expiresAt,
    effect,
    remedy: `Add a new certificate to the app registration ${choice.clientId}, put it with its key in ${place}, and restart.`,
  };
}

/** One that cannot be read fails the sign-in, which says so. */
async function notAfter(
  source: { certificate: string } | { certificatePath: string },
): Promise<string | undefined> {
  try {
    const pem =
      'certificate' in source ? source.certificate : await readFile(source.certificatePath);
    return new X509Certificate(pem).validToDate.toISOString();
  } catch {
    return undefined;
  }
}
