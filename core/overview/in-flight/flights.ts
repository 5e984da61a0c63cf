// What is on its way to devices for one app or remediation: waiting requests, jobs and rollouts.

import { z } from 'zod';
import {
  type AppName,
  fitsVariant,
  listManagedApps,
  type ManagedApp,
  type Variant,
  variantOf,
  variantSchema,
} from '../../apps/managed-apps.js';
import { deploymentOf as appDeployment } from '../../apps/rings/payload.js';
import { HOUR, later } from '../../base/clock.js';
import { isSameName } from '../../base/same-name.js';
import {
  type ChangeRequest,
  openRequests,
  requestsAbout,
} from '../../changes/approvals/requests.js';
import { CANCELLED, findJob, type Job } from '../../changes/jobs/jobs.js';
import { deploymentOf as remediationDeployment } from '../../remediations/payload.js';
import { isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { newestIn, UNINSTALL, unfinishedIn, uninstallsIn } from '../../rollouts/rollouts.js';
import type { Db } from '../../store/schema.js';

/** The kinds of request that send a new version. */
const DELIVERIES = ['publish', 'patch', 'update', 'remediation', 'remediation-adopt'];
/** The kinds that take a bad version back. */
const CURES = ['rollback', 'revert', 'remediation-restore', 'remediation-undo'];
/** The kinds that change who has an app, and no version of it. */
export const REGROUPINGS = ['assign', 'unassign', 'retire'];
export const SENDING_KINDS = [...DELIVERIES, ...CURES, ...REGROUPINGS, UNINSTALL];

/** Whoever types a stop this soon after a rejection or expiry may not have seen it. */
const JUST_NOW = HOUR;

const installSchema = variantSchema.extend({ name: z.string(), version: z.string() });
export type Install = z.infer<typeof installSchema>;
const appPlanSchema = z.object({
  install: installSchema.optional(),
  good: installSchema.optional(),
});
const plannedFromSchema = z.object({ from: z.object({ requestId: z.number() }) });
const cureSchema = z.object({ type: z.enum(['revert', 'restore', 'undo']) });

interface WorkBase {
  id: number;
  title: string;
  isCure: boolean;
  /** When it was asked for, or a rollout began. */
  since: string;
}
/** A request that waits, or its job. */
export type Unsent = WorkBase & { request: ChangeRequest; job: Job | undefined };
export type Work = Unsent | (WorkBase & { rollout: Rollout });

export interface Flight {
  kind: 'app' | 'remediation';
  /** Unset for a remediation, and until an app's first publish has completed. */
  managed: ManagedApp | undefined;
  /** Newest first. */
  work: Work[];
  /** Requests and jobs that later changes have overtaken. They can go on only after a rollback. */
  overtaken: Unsent[];
  newestRollout: Rollout | undefined;
  /** What was stopped short of a rollout since the newest one began, the latest first. */
  stopped: (Unsent & { endedAt: string })[];
}

/** The app and version that a request puts on devices. */
export function installOf({ plan }: ChangeRequest): Install | undefined {
  const { install, good } = appPlanSchema.safeParse(plan).data ?? {};
  return install ?? good;
}

/** Is the same for all requests about one variant of an app, or about one remediation. */
export function flightKey(request: ChangeRequest): string {
  const install = installOf(request);
  return install ? variantKey(request.subject, install) : remediationDeployment(request.subject);
}

export function variantKey(packageId: string, variant: Variant): string {
  return variantOf({ ...variant, id: packageId });
}

export async function unsentOf(db: Db, request: ChangeRequest): Promise<Unsent> {
  const { id, title, kind, createdAt: since } = request;
  return { id, title, since, isCure: CURES.includes(kind), request, job: await findJob(db, id) };
}

export function workOf(rollout: Rollout): Work {
  const { id, title, payload, startedAt: since } = rollout;
  return { id, title, since, isCure: cureSchema.safeParse(payload).success, rollout };
}

/** One for each variant and remediation that has the name. There is none for an unknown name. */
export async function flightsNamed(db: Db, now: string, name: AppName): Promise<Flight[]> {
  const open = (await openRequests(db)).filter(({ kind }) => SENDING_KINDS.includes(kind));
  const managedApps = await listManagedApps(db);
  const remediation = await newestIn(db, remediationDeployment(name.app));
  const known = [
    ...managedApps.map((managed) => ({ id: managed.packageId, label: managed.name })),
    ...open.map((request) => ({ id: request.subject, label: installOf(request)?.name ?? '' })),
  ];
  const byId = known.filter(({ id }) => isSameName(id, name.app));
  const named = byId.length > 0 ? byId : known.filter(({ label }) => isSameName(label, name.app));
  const subjects = new Set([...named.map(({ id }) => id), remediation?.subject ?? name.app]);

  const requests = open.filter(({ subject }) => subjects.has(subject));
  for (const subject of subjects) {
    const past = await requestsAbout(db, subject, SENDING_KINDS);
    requests.push(...past.filter(({ id }) => !open.some((other) => other.id === id)));
  }
  const managedByKey = new Map(
    managedApps
      .filter((managed) => subjects.has(managed.packageId) && fitsVariant(managed, name))
      .map((managed) => [variantKey(managed.packageId, managed), managed]),
  );
  const fitting = requests.filter((request) => {
    const install = installOf(request);
    return !install || fitsVariant(install, name);
  });
  const keys = [...managedByKey.keys(), ...fitting.map(flightKey), remediation?.deployment ?? []];
  const flights: Flight[] = [];
  for (const key of new Set(keys.flat())) {
    const own = fitting.filter((request) => flightKey(request) === key);
    flights.push(await flightOf(db, now, { key, managed: managedByKey.get(key) }, own));
  }
  return flights;
}

export async function flightOfApp(db: Db, now: string, managed: ManagedApp): Promise<Flight> {
  const { packageId: app, architecture: arch, locale, scope } = managed;
  const flights = await flightsNamed(db, now, { app, arch, locale, scope });
  const flight = flights.find((one) => one.managed?.id === managed.id);
  if (!flight) throw new Error(`Managed app ${managed.id} does not answer to its own name`);
  return flight;
}

async function flightOf(
  db: Db,
  now: string,
  { key, managed }: { key: string; managed: ManagedApp | undefined },
  requests: ChangeRequest[],
): Promise<Flight> {
  const kind = managed || requests.some(installOf) ? 'app' : 'remediation';
  const deployment = managed ? appDeployment(managed.id) : key;
  const newestRollout = await newestIn(db, deployment);
  const began = newestRollout?.startedAt ?? '';
  const flight: Flight = { kind, managed, newestRollout, work: [], overtaken: [], stopped: [] };
  const uninstalls = (await uninstallsIn(db, deployment)).filter(isUnfinished);
  for (const rollout of [(await unfinishedIn(db, deployment)) ?? [], uninstalls].flat()) {
    flight.work.push(workOf(rollout));
  }
  for (const request of requests) {
    const unsent = await unsentOf(db, request);
    if (isOpen(unsent)) {
      const from = plannedFromSchema.safeParse(request.plan).data?.from.requestId;
      const isOvertaken =
        (from !== undefined && from !== managed?.currentId) ||
        (unsent.job?.state === 'failed' && unsent.job.updatedAt < began);
      (isOvertaken ? flight.overtaken : flight.work).push(unsent);
      continue;
    }
    const endedAt = stoppedAt(unsent, now);
    if (!endedAt || endedAt < began || unsent.id <= (newestRollout?.id ?? 0)) continue;
    // A halt that comes much later is about the version, and not about these.
    if (REGROUPINGS.includes(request.kind) && later(endedAt, JUST_NOW) <= new Date(now)) continue;
    flight.stopped.push({ ...unsent, endedAt });
  }
  flight.work.sort((a, b) => b.since.localeCompare(a.since) || b.id - a.id);
  flight.stopped.sort((a, b) => b.endedAt.localeCompare(a.endedAt));
  return flight;
}

export function isOpen({ request, job }: Unsent): boolean {
  return job ? job.state !== 'completed' && job.state !== 'abandoned' : request.state === 'pending';
}

function stoppedAt({ request, job }: Unsent, now: string): string | undefined {
  if (job) return job.failure?.code === CANCELLED ? job.updatedAt : undefined;
  const { state, closedAt, replacedBy } = request;
  if (!closedAt || replacedBy || state === 'approved') return undefined;
  return state === 'withdrawn' || later(closedAt, JUST_NOW) > new Date(now) ? closedAt : undefined;
}
