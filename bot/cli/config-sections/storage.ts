// The keys that choose where state lives, and how replicas share the work.
import { z } from 'zod';

const DATABASE_URL =
  'set the environment variable RINGWARDEN_DATABASE_URL to a postgres:// address';

/** Azure's rule, less the room that the poison queue's suffix takes. */
const storageName = z
  .string()
  .regex(
    /^(?=.{3,56}$)[a-z0-9]+(-[a-z0-9]+)*$/,
    'use 3 to 56 lower-case letters, digits and single hyphens',
  );

const azure = {
  kind: z.literal('azure'),
  url: z.url({ protocol: /^https$/ }).optional(),
  connectionString: z.string().optional(),
};
const hasAccess = (section: { url?: string; connectionString?: string }): boolean =>
  Boolean(section.url ?? section.connectionString);
const NO_ACCESS = 'give url, or set the environment variable RINGWARDEN_STORAGE_CONNECTION_STRING';

// The embedded kinds accept a secret and ignore it, because the environment supplies it unasked.
const ignored = z.string().optional();

export const databaseSchema = z
  .discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('sqlite'), url: ignored }),
    z.strictObject({
      kind: z.literal('postgres'),
      url: z.string({ error: DATABASE_URL }).regex(/^postgres(ql)?:\/\//, DATABASE_URL),
      connections: z.int().min(2).max(100).default(5),
    }),
  ])
  .default({ kind: 'sqlite' });

export const queueSchema = z
  .discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('local'), connectionString: ignored }),
    z
      .strictObject({ ...azure, name: storageName.default('ringwarden-jobs') })
      .refine(hasAccess, NO_ACCESS),
  ])
  .default({ kind: 'local' });

export const filesSchema = z
  .discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('folder'), connectionString: ignored }),
    z
      .strictObject({ ...azure, container: storageName.default('ringwarden') })
      .refine(hasAccess, NO_ACCESS),
  ])
  .default({ kind: 'folder' });

export const workSchema = z
  .strictObject({
    jobsAtOnce: z.int().min(1).max(32).default(2),
    mostAttempts: z.int().min(1).max(100).default(5),
    leaseSeconds: z.int().min(2).max(600).default(20),
    healthCheckSeconds: z.number().min(1).max(300).default(300),
  })
  .prefault({});
