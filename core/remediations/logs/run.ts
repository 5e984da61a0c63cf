import { parseSummaryLine } from '../summary-line.js';

export type StepName = 'detection' | 'remediation' | 'recheck';

/** One launch of one script. Whatever the logs do not say is absent. */
export interface Step {
  exitCode?: number;
  /** The last line, which is what Intune keeps. */
  output?: string;
  /** The first line of STDERR. */
  error?: string;
  hasTimedOut?: boolean;
  /** Another script ran at the same time, and AgentExecutor.log does not say whose lines are whose. */
  isUncertain?: boolean;
}

type Steps = Partial<Record<StepName, Step>>;

export type Result =
  | 'no-issue'
  | 'issue'
  | 'fixed'
  | 'recurred'
  | 'failed'
  | 'timed-out'
  | 'undecided'
  | 'skipped'
  | 'incomplete';

export interface Run extends Steps {
  policyId: string;
  /** Intune's count of edits to the package. */
  policyVersion: number | undefined;
  /** In the device's local time, as `2026-03-23 10:02:38`. */
  startedAt: string;
  context: 'system' | 'user' | undefined;
  result: Result;
}

/** A run while its evidence is being gathered. */
export interface Draft {
  policyId: string;
  policyVersion?: number;
  start: number;
  end: number;
  context?: 'system' | 'user';
  steps: Steps;
  /** The agent's verdict on each detection. */
  isCompliant: { detection?: boolean; recheck?: boolean };
  reported?: Result | undefined;
}

export const POLICY_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;
/** What the agent records as the exit code of a script that it had to stop. */
const TIMEOUT_CODE = 2_147_483_647;
const LONGEST_LINE = 2048;

export function newDraft(policyId: string, time: number): Draft {
  return { policyId: policyId.toLowerCase(), start: time, end: time, steps: {}, isCompliant: {} };
}

export function lastLine(text: string): string {
  const trimmed = text.trim();
  return trimmed
    .slice(trimmed.lastIndexOf('\n') + 1)
    .trim()
    .slice(-LONGEST_LINE);
}

export function firstLine(text: string): string {
  return (text.trim().split('\n', 1)[0] ?? '').trim().slice(0, LONGEST_LINE);
}

export function exited(code: string): Step {
  return Number(code) === TIMEOUT_CODE ? { hasTimedOut: true } : { exitCode: Number(code) };
}

export function finish(draft: Draft): Run {
  const { policyId, policyVersion, context, start, steps } = draft;
  const startedAt = new Date(start).toISOString().slice(0, 19).replace('T', ' ');
  return { policyId, policyVersion, startedAt, context, ...steps, result: resultOf(draft) };
}

function resultOf(draft: Draft): Result {
  const steps = Object.values(draft.steps);
  if (steps.some(({ hasTimedOut }) => hasTimedOut)) return 'timed-out';
  const result = intunesResult(draft);
  const hasErrorMarker = steps.some(
    ({ output }) => parseSummaryLine(output ?? '')?.status === 'ERROR',
  );
  return hasErrorMarker && (result === 'no-issue' || result === 'fixed') ? 'undecided' : result;
}

function intunesResult({ steps, isCompliant, reported }: Draft): Result {
  const { detection, remediation, recheck } = steps;
  // "No issue" says only that nothing was remediated, so the detection's own verdict comes first.
  if (reported && reported !== 'no-issue') return reported;
  if (passed(remediation) === false || remediation?.error) return 'failed';
  const isHealthy = isCompliant.recheck ?? passed(recheck);
  if (isHealthy !== undefined) return isHealthy ? 'fixed' : 'recurred';
  if (remediation) return 'incomplete';
  const wasHealthy = isCompliant.detection ?? passed(detection);
  if (wasHealthy === undefined) return reported ?? 'incomplete';
  return wasHealthy ? 'no-issue' : 'issue';
}

function passed(step: Step | undefined): boolean | undefined {
  return step?.exitCode === undefined ? undefined : step.exitCode === 0;
}
