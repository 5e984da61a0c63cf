import type { Generated, Kysely } from 'kysely';
import type { Platform } from '../base/platforms.js';

// Times are ISO 8601 text in UTC, structured values are JSON text, and there are no booleans:
// those are the types that SQLite and PostgreSQL drivers agree on.

export type RequestState = 'pending' | 'approved' | 'rejected' | 'withdrawn' | 'expired' | 'stale';

export interface RequestsTable {
  id: Generated<number>;
  /** Unique across installations, unlike `id`; it marks what the request creates in Intune. */
  uuid: string;
  kind: string;
  subject: string;
  title: string;
  /** Unique while set: what this request reserves, so that nobody can ask for it again. */
  claim: string | null;
  plan: string;
  digest: string;
  facts: string;
  state: RequestState;
  requester_id: string;
  requester_name: string;
  approvals_needed: number;
  created_at: string;
  expires_at: string;
  closed_at: string | null;
  closed_by: string | null;
  closed_by_id: string | null;
  /** Why it was closed. */
  reason: string | null;
  replaced_by: number | null;
  /** Why it was asked for. */
  purpose: string | null;
  reminded_at: string | null;
  /** Who else had a hand in it, and the settings that it was planned from. */
  shapers: string | null;
  uses: string | null;
  batch_id: number | null;
}

/** Requests, or else offers, that share one card. */
interface BatchesTable {
  id: Generated<number>;
  /** What was asked for and could not be planned, with the reasons. */
  unplanned: string;
}

/** One person's change to one setting that plans are made from. */
interface EditsTable {
  id: Generated<number>;
  setting: string;
  person_id: string;
  person_name: string;
  deed: string;
  is_whole: number;
  is_approved: number;
}

interface ApprovalsTable {
  request_id: number;
  person_id: string;
  person_name: string;
  digest: string;
  at: string;
}

export type JobState = 'queued' | 'running' | 'completed' | 'failed' | 'abandoned';
export type JobStage =
  'pending' | 'downloading' | 'packaging' | 'uploading' | 'creating' | 'completed';

export interface JobsTable {
  /** The id of the request that the job carries out. */
  id: number;
  state: JobState;
  stage: JobStage;
  percent: number;
  checkpoint: string;
  failure: string | null;
  updated_at: string;
  /** How often it was begun since it was queued, other than to be stopped by a shutdown. */
  attempts: Generated<number>;
  /** 1 once a message was sent for it, since it was queued. */
  is_announced: Generated<number>;
}

export type AutoDeploy = 'always' | 'never' | 'default';

export interface ManagedAppsTable {
  id: Generated<number>;
  variant: string;
  package_id: string;
  name: string;
  architecture: string;
  locale: string;
  scope: string;
  current_id: number;
  style: string;
  auto_deploy: AutoDeploy;
  /** Of release 0.1.0, and no longer read. */
  approved_style: string | null;
  standing_id: number | null;
  latest_version: string | null;
  check_failure: string | null;
  checked_at: string | null;
  check_due_at: string;
}

/** One published version of a managed app. */
export interface AppsTable {
  request_id: number;
  track_id: number;
  version: string;
  options: string;
  install: string;
  intune_id: string;
  update_intune_id: string | null;
  archive: string;
  published_at: string;
  /** Set once another request has published this version again. */
  gone_at: string | null;
}

export type OfferState = 'open' | 'requested' | 'dismissed' | 'halted' | 'reverted' | 'superseded';

/** What became of a version. Only one that is new or still `open` may deploy by itself. */
export interface OffersTable {
  id: Generated<number>;
  track_id: number;
  version: string;
  state: OfferState;
  batch_id: number | null;
  closed_by: string | null;
}

export type RolloutState = 'active' | 'paused' | 'completed' | 'rolled-back' | 'cancelled';

export interface RolloutsTable {
  /** The id of the request that began it. */
  id: number;
  kind: string;
  subject: string;
  /** Its deployment: the app or remediation that it changes. One deployment's rollouts go in turn. */
  lane: string;
  title: string;
  settings: string;
  payload: string;
  state: RolloutState;
  progress: string;
  started_at: string;
  checked_at: string | null;
  /** Intune is behind while this exceeds `applied_revision`. */
  wanted_revision: number;
  applied_revision: number;
  applied: string;
}

/** A managed app or a remediation, as one thing that is kept in line with Intune. */
export interface DeploymentsTable {
  key: string;
  kind: string;
  subject: string;
  name: string;
  /** The last request that changed it. */
  request_id: number;
  /** These count the changes that no rollout carries, such as a rollback. */
  wanted_revision: Generated<number>;
  applied_revision: Generated<number>;
  applied: Generated<string>;
  compared_at: string | null;
  compare_at: Generated<string>;
  watch_at: Generated<string>;
  /** How many devices had succeeded and failed when it last looked healthy. */
  totals: Generated<string>;
  /** The part of its history that only its kind's driver reads. */
  record: string | null;
}

/** A remediation's package in Intune: one of its versions, or a version's undo pair. */
export interface ScriptPackagesTable {
  /** The request whose plan holds its scripts. */
  request_id: number;
  /** The name in lower case. */
  remediation: string;
  name: string;
  number: number;
  role: 'version' | 'undo';
  intune_id: string;
  ledger: string;
  saved_results: string | null;
  saved_at: string | null;
  created_at: string;
  pruned_at: string | null;
}

/** A group that was taken out of every version of a remediation. */
interface ScriptExclusionsTable {
  remediation: string;
  group_id: string;
  group_name: string;
  excluded_by: string;
}

export interface AlertsTable {
  id: Generated<number>;
  /** It is about a rollout, or else about a whole deployment. */
  rollout_id: number | null;
  deployment: string | null;
  cause: string;
  raised_at: string;
  /** Cleared by an acknowledgement, an outcome or the escalation itself. */
  escalate_at: string | null;
  acknowledged_by: string | null;
  outcome: string | null;
}

interface TemplatesTable {
  /** The name in lower case. */
  key: string;
  settings: string;
}

interface SettingsTable {
  key: string;
  value: string;
}

export interface AuditTable {
  /** Counts from 1 with no gaps. */
  id: number;
  at: string;
  actor_id: string;
  actor_name: string;
  platform: Platform | null;
  action: string;
  subject: string;
  request_id: number | null;
  detail: string;
  hash: string;
}

interface AuditHeadTable {
  last_id: number;
  hash: string;
}

export interface CardsTable {
  id: Generated<number>;
  topic: string;
  platform: Platform;
  address: string;
  message: string | null;
  wanted_revision: number;
  shown_revision: number;
  /** Why it cannot be delivered, once that is more than a passing fault. */
  trouble: string | null;
  /** 1 for an alert that is here because its own channel would not take it. */
  is_fallback: Generated<number>;
  failures: number;
  not_before: string;
}

interface SeenEventsTable {
  id: string;
  at: string;
}

interface LeasesTable {
  name: string;
  token: string;
  machine: string;
  pid: number;
  /** Milliseconds since 1970, on the database's clock. */
  expires_at: number;
}

export interface InboxTable {
  id: string;
  platform: Platform;
  /** Only that platform's adapter can read it. */
  event: string;
  received_at: string;
  attempts: number;
  /** 1 from the command's first commit on, after which running it again could do it twice. */
  has_written: number;
}

export type WorkStatus =
  'active' | 'paused' | 'completed' | 'failed' | 'halted' | 'replaced' | 'cancelled';

/** One narrow row for a job and the rollout that it becomes, so that a long history filters fast. */
interface TimelineTable {
  /** The id of its request. */
  id: number;
  status: WorkStatus;
  changed_at: string;
  /** What a search looks in, in lower case. */
  words: string;
}

interface DismissalsTable {
  entry_id: number;
  person_id: string;
}

/** What `cleanup` took away, so that an old card's button can be told so. */
export interface RemovalsTable {
  id: number;
  what: 'job' | 'rollout';
  at: string;
}

export interface Tables {
  migrations: { number: number };
  leases: LeasesTable;
  inbox: InboxTable;
  requests: RequestsTable;
  batches: BatchesTable;
  approvals: ApprovalsTable;
  edits: EditsTable;
  jobs: JobsTable;
  tracks: ManagedAppsTable;
  apps: AppsTable;
  offers: OffersTable;
  rollouts: RolloutsTable;
  deployments: DeploymentsTable;
  script_packages: ScriptPackagesTable;
  script_exclusions: ScriptExclusionsTable;
  alerts: AlertsTable;
  templates: TemplatesTable;
  settings: SettingsTable;
  audit: AuditTable;
  audit_head: AuditHeadTable;
  cards: CardsTable;
  seen_events: SeenEventsTable;
  timeline: TimelineTable;
  dismissals: DismissalsTable;
  removals: RemovalsTable;
}

export type Db = Kysely<Tables>;
