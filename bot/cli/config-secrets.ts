import { unescape as decode } from 'node:querystring';
import { PLATFORMS, type Platform } from '../../core/base/platforms.js';
import type { Config } from './config.js';

/** Hiding anything shorter would also hide ordinary words. */
const SHORTEST_SECRET = 8;

type Secret = [section: keyof Config, key: string, variable: string];

const PLATFORM_SECRETS: {
  [Name in Platform]: { [Key in keyof NonNullable<Config[Name]>]?: string };
} = {
  teams: {
    appSecret: 'RINGWARDEN_TEAMS_APP_SECRET',
    certificate: 'RINGWARDEN_TEAMS_CERTIFICATE',
    certificatePassword: 'RINGWARDEN_TEAMS_CERTIFICATE_PASSWORD',
  },
  slack: {
    botToken: 'RINGWARDEN_SLACK_BOT_TOKEN',
    appToken: 'RINGWARDEN_SLACK_APP_TOKEN',
    signingSecret: 'RINGWARDEN_SLACK_SIGNING_SECRET',
  },
};

export const SECRETS: Secret[] = [
  ['graph', 'clientSecret', 'RINGWARDEN_GRAPH_CLIENT_SECRET'],
  ['graph', 'certificate', 'RINGWARDEN_GRAPH_CERTIFICATE'],
  ['graph', 'certificatePassword', 'RINGWARDEN_GRAPH_CERTIFICATE_PASSWORD'],
  ['catalogue', 'token', 'RINGWARDEN_CATALOGUE_TOKEN'],
  ['remediations', 'token', 'RINGWARDEN_SCRIPTS_TOKEN'],
  ['database', 'url', 'RINGWARDEN_DATABASE_URL'],
  ['queue', 'connectionString', 'RINGWARDEN_STORAGE_CONNECTION_STRING'],
  ['files', 'connectionString', 'RINGWARDEN_STORAGE_CONNECTION_STRING'],
  ['server', 'metricsToken', 'RINGWARDEN_METRICS_TOKEN'],
  ...PLATFORMS.flatMap((name) =>
    Object.entries(PLATFORM_SECRETS[name]).map(([key, variable]): Secret => [name, key, variable]),
  ),
];

/** The values that must never be shown, longest first. */
export function secretsOf(config: Config): string[] {
  const values = SECRETS.map(([section, key]) => Reflect.get(Object(config[section]), key));
  const passwords = [config.network.proxy, config.database.url].map((url = '') =>
    URL.canParse(url) ? decode(new URL(url).password) : '',
  );
  return [...values, ...passwords]
    .filter((value) => typeof value === 'string' && value.length >= SHORTEST_SECRET)
    .flatMap((value) => [...new Set([value, encodeURIComponent(value)])])
    .sort((a, b) => b.length - a.length);
}
