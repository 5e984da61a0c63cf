import { z } from 'zod';
import { PINNED_TEMPLATE } from '../../core/apps/psadt/schema.js';
import { CLOUD_NAMES, CLOUDS } from '../../core/base/cloud.js';
import { LIMITS } from '../../core/base/limits.js';
import { PLATFORMS, type Platform } from '../../core/base/platforms.js';
import { Problem } from '../../core/base/problem.js';
import { templateSeedSchema } from '../../core/rollouts/templates/seed-schema.js';
import { describeIssues, plainWords } from './config-problems.js';
import { freezesSchema, timeZoneSchema } from './config-sections/calendar.js';
import { catalogueSchema } from './config-sections/catalogue.js';
import { credentialKeys, requiringCredential } from './config-sections/credential.js';
import { authoritySchema, networkSchema } from './config-sections/network.js';
import { remediationsSchema } from './config-sections/remediations.js';
import { databaseSchema, filesSchema, queueSchema, workSchema } from './config-sections/storage.js';
import { alongsideOthers, guid, https, secureUrl, text } from './config-sections/values.js';

const grant = z
  .strictObject({ groups: z.array(guid).default([]), people: z.array(text).default([]) })
  .prefault({});

const graph = requiringCredential(
  z.strictObject({
    ...credentialKeys,
    clientId: guid.optional(),
    clientSecret: text.optional(),
    url: https.optional(),
    authorityHost: https.optional(),
    /** This replica's part of Intune's throttles. The shares of all should add up to 1. */
    share: z.number().min(0.05).max(1).default(1),
    firstWaitSeconds: z.number().min(0.01).max(60).default(1),
    listingSeconds: z.number().min(1).max(600).optional(),
  }),
  { key: 'clientSecret', variable: 'RINGWARDEN_GRAPH_CLIENT_SECRET' },
  'RINGWARDEN_GRAPH_CERTIFICATE',
).refine(
  ({ credential, clientId }) => credential === 'managed-identity' || clientId !== undefined,
  alongsideOthers("is missing; give the app registration's client id", 'clientId'),
);

const teamsChannel = z.strictObject({ id: text, serviceUrl: secureUrl });

const teams = requiringCredential(
  z.strictObject({
    ...credentialKeys,
    appId: guid,
    appSecret: text.optional(),
    opsChannel: teamsChannel.optional(),
    alertChannels: z.array(teamsChannel).default([]),
    openIdMetadataUrl: secureUrl.optional(),
    tokenIssuer: text.optional(),
  }),
  { key: 'appSecret', variable: 'RINGWARDEN_TEAMS_APP_SECRET' },
  'RINGWARDEN_TEAMS_CERTIFICATE',
);

const slack = z
  .strictObject({
    botToken: z.string({ error: 'set the environment variable RINGWARDEN_SLACK_BOT_TOKEN' }).min(1),
    appToken: text.optional(),
    signingSecret: text.optional(),
    opsChannel: text.optional(),
    alertChannels: z.array(text).default([]),
    people: z.record(text, guid).default({}),
    trustEmails: z.boolean().default(false),
    apiUrl: secureUrl.default('https://slack.com/api/'),
  })
  .refine(
    ({ appToken, signingSecret }) => appToken || signingSecret,
    alongsideOthers(
      'set RINGWARDEN_SLACK_APP_TOKEN for Socket Mode, or RINGWARDEN_SLACK_SIGNING_SECRET for HTTP',
    ),
  )
  .transform((keys) => {
    const { appToken, signingSecret = '' } = keys;
    return { ...keys, transport: appToken ? { appToken } : { signingSecret } };
  });

const platformSections = { teams: teams.optional(), slack: slack.optional() } satisfies Record<
  Platform,
  z.ZodType
>;

const SCOPE_TAG =
  'give the tag\'s number, not its name; "ringwarden doctor" lists the tenant\'s tags';
const scopeTag = z
  .union([z.int(), z.string()], SCOPE_TAG)
  .transform(String)
  .pipe(z.string().regex(/^\d+$/, SCOPE_TAG));

const publishing = z
  .strictObject({
    groupPrefix: text.max(60).default('AppStore'),
    userAgent: z
      .string()
      .regex(/^[!-~]([ -~]{0,254}[!-~])?$/, 'give one line of up to 256 ASCII characters')
      .optional(),
    icons: z
      .strictObject({
        enabled: z.boolean().default(true),
        onlyFrom: z
          .array(z.url({ protocol: /^https?$/ }).transform((url) => new URL(url).origin))
          .optional(),
        avatarUrl: https.default('https://github.com'),
        timeoutSeconds: z.number().positive().max(60).default(5),
      })
      .prefault({}),
  })
  .prefault({});

export const configSchema = z
  .strictObject({
    dataDir: text.default('data'),
    database: databaseSchema,
    queue: queueSchema,
    files: filesSchema,
    work: workSchema,
    server: z
      .strictObject({
        host: text.default('127.0.0.1'),
        port: z.int().min(0).max(65_535).default(3978),
        metricsToken: text.optional(),
      })
      .prefault({}),
    tenantId: guid,
    cloud: z.enum(CLOUD_NAMES).default('global'),
    graph: graph.prefault({}),
    scopeTags: z.array(scopeTag).min(1).default(['0']),
    network: networkSchema,
    certificateAuthority: authoritySchema,
    limits: z
      .strictObject({ commandsPerMinute: z.int().min(1).default(LIMITS.commandsPerMinute) })
      .prefault({}),
    catalogue: catalogueSchema,
    remediations: remediationsSchema,
    publishing,
    psadt: z
      .strictObject({
        url: z.url({ protocol: /^https$/ }).default(PINNED_TEMPLATE.url),
        sha256: z.hash('sha256').toLowerCase().default(PINNED_TEMPLATE.sha256),
      })
      .prefault({}),
    roles: z.strictObject({ viewer: grant, admin: grant, approver: grant, oncall: grant }),
    approvals: z
      .strictObject({
        required: z.int().min(1).max(10).default(1),
        expiryHours: z
          .number()
          .positive()
          .max(24 * 365)
          .default(72),
        remindAfterHours: z.number().positive().default(4),
        allowSelfApproval: z.boolean().default(false),
      })
      .prefault({}),
    timeZone: timeZoneSchema,
    freezes: freezesSchema,
    templates: z.record(text, templateSeedSchema).default({}),
    defaultTemplate: text.optional(),
    ...platformSections,
  })
  .refine(
    (config) => PLATFORMS.some((name) => config[name]),
    alongsideOthers(`configure at least one of ${PLATFORMS.join(', ')}`),
  )
  .transform(({ graph, teams, ...rest }) => {
    const cloud = CLOUDS[rest.cloud];
    return {
      ...rest,
      graph: {
        ...graph,
        url: graph.url ?? cloud.graph,
        authorityHost: graph.authorityHost ?? cloud.login,
      },
      teams: teams && {
        ...teams,
        openIdMetadataUrl: teams.openIdMetadataUrl ?? cloud.botMetadata,
        tokenIssuer: teams.tokenIssuer ?? cloud.botFramework,
      },
    };
  });

export type ConfigInput = z.input<typeof configSchema>;
export type Config = z.output<typeof configSchema>;

export function parseConfig(input: unknown): Config {
  const result = configSchema.safeParse(input, { error: plainWords });
  if (result.success) return result.data;
  const lines = describeIssues(result.error.issues, configSchema).map((line) => `  ${line}`);
  throw new Problem(
    'config',
    `The configuration has problems:\n${lines.join('\n')}`,
    'Correct those keys; ringwarden.example.yaml describes each.',
  );
}
