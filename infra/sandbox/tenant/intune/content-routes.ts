import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import { MINUTE, SECOND } from '../../durations.js';
import { listPage, PAGE_OPTIONS } from '../graph/collection.js';
import { type GraphRequest, odataType, type Route } from '../graph/route.js';
import {
  created,
  intuneError,
  intuneNotFound,
  NO_CONTENT,
  ok,
  parseBody,
  type Reply,
} from '../reply.js';
import { encryptionInfoSchema } from '../storage/decrypt.js';
import type { Json } from '../types.js';
import type { World } from '../world.js';
import { APP } from './app-routes.js';
import type { App, ContentFile } from './app-store.js';

const VERSIONS = `${APP}/microsoft.graph.win32LobApp/contentVersions`;
const FILES = `${VERSIONS}/:version/files`;
const FILE = `${FILES}/:file`;

const UPLOAD_URI_LIFETIME = 10 * MINUTE;
const MAX_APP_BYTES = 30 * 2 ** 30;
/** In real time. A client's sleeps take none, so its timeout would outrun a long decryption. */
const LONGEST_POLL = 5 * SECOND;

const versionSchema = z.strictObject({ '@odata.type': odataType('mobileAppContent').optional() });
const fileSchema = z.strictObject({
  '@odata.type': odataType('mobileAppContentFile'),
  name: z.string().min(1),
  size: z.int().positive().max(MAX_APP_BYTES),
  sizeEncrypted: z.int().positive(),
  manifest: z.null().optional(),
  isDependency: z.literal(false).optional(),
});
const commitSchema = z.strictObject({ fileEncryptionInfo: encryptionInfoSchema });

function findVersion({ params }: GraphRequest, { apps }: World): App['versions'][number] {
  const version = apps.get(params.app).versions.find(({ id }) => id === params.version);
  if (!version) throw intuneNotFound(`The content version ${params.version}`);
  return version;
}

function findFile(request: GraphRequest, world: World): ContentFile {
  const file = findVersion(request, world).files.find(({ id }) => id === request.params.file);
  if (!file) throw intuneNotFound(`The file ${request.params.file}`);
  return file;
}

function fileView(file: ContentFile, { origin }: World): Json {
  const { id, name, size, sizeEncrypted, access } = file;
  return {
    '@odata.type': '#microsoft.graph.mobileAppContentFile',
    id,
    name,
    size,
    sizeEncrypted,
    manifest: null,
    isDependency: false,
    uploadState: file.stage + file.outcome,
    isCommitted: file.contents !== undefined,
    azureStorageUri: access ? `${origin}/storage/uploads/${id}?sp=w&sig=${access.signature}` : null,
    azureStorageUriExpirationDateTime: access ? new Date(access.expiresAt).toISOString() : null,
  };
}

function begin(file: ContentFile, stage: ContentFile['stage'], world: World): void {
  Object.assign(file, { stage, outcome: 'Pending', wasPolled: false });
  world.apps.save();
}

async function finishCommit(app: App, file: ContentFile, world: World): Promise<void> {
  const check = world.blobs.check(file, app.fields.setupFilePath);
  const result = await Promise.race([check, delay(LONGEST_POLL, undefined, { ref: false })]);
  if (!result || world.traffic.closed) return;
  Object.assign(file, result, { outcome: 'contents' in result ? 'Success' : 'Failed' });
  world.apps.save();
  await world.blobs.discardBlocks(file.id);
}

async function poll(app: App, file: ContentFile, world: World): Promise<void> {
  if (file.outcome !== 'Pending') return;
  if (file.wasPolled && file.stage === 'commitFile') return finishCommit(app, file, world);
  if (file.wasPolled) {
    file.outcome = 'Success';
    file.access = {
      signature: randomBytes(24).toString('base64url'),
      expiresAt: world.clock.now().getTime() + UPLOAD_URI_LIFETIME,
    };
  }
  file.wasPolled = true;
  world.apps.save();
}

function createVersion({ params, body }: GraphRequest, world: World): Reply {
  const app = world.apps.get(params.app);
  parseBody(versionSchema, body);
  if (app.versions.length > 0 && app.committedVersion === undefined) {
    throw intuneError('The content cannot be updated before the first version is committed.');
  }
  const id = String(app.versions.length + 1);
  app.versions.push({ id, files: [] });
  world.apps.save();
  return created({ id });
}

function createFile(request: GraphRequest, world: World): Reply {
  const version = findVersion(request, world);
  const { name, size, sizeEncrypted } = parseBody(fileSchema, request.body);
  if (version.id === world.apps.get(request.params.app).committedVersion) {
    throw intuneError('A committed content version takes no more files.');
  }
  const file: ContentFile = {
    id: randomUUID(),
    name,
    size,
    sizeEncrypted,
    stage: 'azureStorageUriRequest',
    outcome: 'Pending',
    wasPolled: false,
  };
  version.files.push(file);
  world.apps.save();
  return created(fileView(file, world));
}

async function listFiles(request: GraphRequest, world: World): Promise<Reply> {
  const { files } = findVersion(request, world);
  for (const file of files) await poll(world.apps.get(request.params.app), file, world);
  return listPage(request, world, files, { view: (file) => fileView(file, world) });
}

async function getFile(request: GraphRequest, world: World): Promise<Reply> {
  const file = findFile(request, world);
  await poll(world.apps.get(request.params.app), file, world);
  return ok(fileView(file, world));
}

function renewUpload(request: GraphRequest, world: World): Reply {
  const file = findFile(request, world);
  if (!file.access || file.stage === 'commitFile') {
    throw intuneError(`The upload cannot be renewed in the state ${file.stage}${file.outcome}.`);
  }
  begin(file, 'azureStorageUriRenewal', world);
  return NO_CONTENT;
}

function commitFile(request: GraphRequest, world: World): Reply {
  const file = findFile(request, world);
  const { fileEncryptionInfo } = parseBody(commitSchema, request.body);
  if (file.stage === 'commitFile' || file.outcome !== 'Success') {
    throw intuneError(`The file cannot be committed in the state ${file.stage}${file.outcome}.`);
  }
  file.encryption = fileEncryptionInfo;
  if (world.traffic.failNextCommit) file.failure = 'A failure was injected.';
  world.traffic.failNextCommit = false;
  begin(file, 'commitFile', world);
  return NO_CONTENT;
}

export const CONTENT_ROUTES: Route[] = [
  {
    on: `GET ${VERSIONS}`,
    options: PAGE_OPTIONS,
    handle: (request, world) =>
      listPage(request, world, world.apps.get(request.params.app).versions, {
        view: ({ id }) => ({ id }),
      }),
  },
  { on: `POST ${VERSIONS}`, handle: createVersion },
  {
    on: `GET ${VERSIONS}/:version`,
    handle: (request, world) => ok({ id: findVersion(request, world).id }),
  },
  { on: `GET ${FILES}`, options: PAGE_OPTIONS, handle: listFiles },
  { on: `POST ${FILES}`, handle: createFile },
  { on: `GET ${FILE}`, handle: getFile },
  { on: `POST ${FILE}/renewUpload`, handle: renewUpload },
  { on: `POST ${FILE}/commit`, handle: commitFile },
];
