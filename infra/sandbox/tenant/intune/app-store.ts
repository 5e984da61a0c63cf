import { randomUUID } from 'node:crypto';
import type { SandboxClock } from '../../clock.js';
import { MINUTE } from '../../durations.js';
import { StateFile } from '../../state-file.js';
import { intuneError, intuneNotFound } from '../reply.js';
import type { EncryptionInfo } from '../storage/decrypt.js';
import type { PackageContents } from '../storage/inner-zip.js';
import type { AppFields } from './app-schema.js';
import type { Assignment } from './assignment-schema.js';
import type { Relationship } from './relationships.js';
import type { Rule } from './rule-schema.js';

/** Publishing also ends unobserved, after this long. */
const PROCESSING_TIME = MINUTE;

export interface ContentFile {
  id: string;
  name: string;
  size: number;
  sizeEncrypted: number;
  stage: 'azureStorageUriRequest' | 'azureStorageUriRenewal' | 'commitFile';
  outcome: 'Pending' | 'Success' | 'Failed';
  /** Whether a poll has seen this stage pending. Only a later one sees it end. */
  wasPolled: boolean;
  access?: { signature: string; expiresAt: number };
  blockList?: string[];
  encryption?: EncryptionInfo;
  contents?: PackageContents;
  failure?: string;
}

export interface App {
  id: string;
  fields: AppFields;
  rules: Rule[];
  createdAt: number;
  modifiedAt: number;
  listedAt: number;
  /** Unset until content is committed. */
  publishing?: { doneAt: number; wasPolled: boolean };
  committedVersion?: string;
  versions: { id: string; files: ContentFile[] }[];
  assignments: Assignment[];
  categoryIds?: string[];
  /** Outgoing only. */
  relationships: Relationship[];
}

export function committedFile(app: App): ContentFile | undefined {
  return app.versions.find(({ id }) => id === app.committedVersion)?.files[0];
}

export function filesOf(app: App): ContentFile[] {
  return app.versions.flatMap(({ files }) => files);
}

export class AppStore {
  #apps: App[];
  readonly #file: StateFile<App[]>;
  readonly #clock: SandboxClock;
  readonly #isTemporary: boolean;

  constructor(path: string, clock: SandboxClock, isTemporary: boolean) {
    this.#isTemporary = isTemporary;
    this.#file = new StateFile(path);
    this.#apps = this.#file.load() ?? [];
    this.#clock = clock;
  }

  get all(): readonly App[] {
    return this.#apps;
  }

  get(id: string | undefined): App {
    const app = this.#apps.find((candidate) => candidate.id === id?.toLowerCase());
    if (!app) throw intuneNotFound(`The app ${id}`);
    return app;
  }

  getPublished(id: string | undefined): App {
    const app = this.get(id);
    if (this.publishingState(app) === 'published') return app;
    throw intuneError("Invalid operation: app's PublishingState is not 'Published'.");
  }

  add(fields: AppFields, rules: Rule[], listingDelay: number): App {
    const now = this.#clock.now().getTime();
    const app: App = {
      id: randomUUID(),
      fields,
      rules,
      createdAt: now,
      modifiedAt: now,
      listedAt: now + listingDelay,
      versions: [],
      assignments: [],
      relationships: [],
    };
    this.#apps.push(app);
    return app;
  }

  remove(app: App): void {
    this.#apps = this.#apps.filter((other) => other !== app);
    for (const other of this.#apps) {
      other.relationships = other.relationships.filter(({ targetId }) => targetId !== app.id);
    }
  }

  startPublishing(app: App, version: string): void {
    app.committedVersion = version;
    app.publishing = { doneAt: this.#clock.now().getTime() + PROCESSING_TIME, wasPolled: false };
  }

  publishingState({ publishing }: App): 'notPublished' | 'processing' | 'published' {
    if (!publishing) return 'notPublished';
    return publishing.doneAt <= this.#clock.now().getTime() ? 'published' : 'processing';
  }

  /** The first poll sees `processing`, and the next `published`. */
  poll(app: App): void {
    if (!app.publishing || this.publishingState(app) !== 'processing') return;
    if (app.publishing.wasPolled) app.publishing.doneAt = 0;
    app.publishing.wasPolled = true;
    this.save();
  }

  /** Apps hold their scripts, so writing them all after each change is slow. */
  save(): void {
    if (!this.#isTemporary) this.saveNow();
  }

  saveNow(): void {
    this.#file.save(this.#apps);
  }
}
