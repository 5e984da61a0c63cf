// What an audit row says, as the rest of a sentence that begins with who did it.

import { isPlatform, PLATFORM_NAMES } from '../../base/platforms.js';
import type { AuditRow } from './log.js';

interface Parts {
  subject: string;
  /** Its number and title, as in "4 (Acme Pad 2.0)". */
  work: string;
  isAboutWork: boolean;
  /** A value of the row's detail, or nothing if the row has none. */
  at(...path: string[]): string;
}

const because = (reason: string): string => (reason ? `: ${reason}` : '');

const WORDS: Record<string, (parts: Parts) => string> = {
  'request.created': ({ work }) => `made request ${work}`,
  'request.approved': ({ work }) => `let request ${work} go ahead`,
  'request.rejected': ({ work, at }) => `rejected request ${work}${because(at('reason'))}`,
  'request.withdrawn': ({ work, at }) => `withdrew request ${work}${because(at('reason'))}`,
  'request.expired': ({ work }) => `closed request ${work}, which was not approved in time`,
  'request.stale': ({ work, at }) => `closed request ${work} as stale${because(at('reason'))}`,
  'request.reminded': ({ work }) => `reminded the approvers of request ${work}`,
  'request.explained': ({ work, at }) => `said why request ${work} was rejected: ${at('reason')}`,
  'approval.given': ({ work }) => `approved request ${work}`,
  'approval.inherited': ({ work, at }) =>
    `covered request ${work} by the approval of request ${at('from')}`,
  'job.completed': ({ work }) => `completed job ${work}`,
  'job.failed': ({ work, at }) => `could not finish job ${work}${because(at('cause'))}`,
  'job.retried': ({ work }) => `retried job ${work}`,
  'job.cancelled': ({ work }) => `cancelled job ${work}`,
  'job.cleaned-up': ({ work }) => `cleared up after cancelled job ${work}`,
  'rollout.started': ({ work }) => `started rollout ${work}`,
  'rollout.ring-opened': ({ work, at }) =>
    `opened ring ${Number(at('ring')) + 1} of rollout ${work}${overruled(at('basis'))}`,
  'rollout.widened': ({ work, at }) =>
    `widened ring ${Number(at('ring')) + 1} of rollout ${work} beyond its canary${overruled(at('basis'))}`,
  'rollout.asked': ({ work }) => `asked whether rollout ${work} may go on`,
  'rollout.failures-accepted': ({ work, at }) =>
    `left ${at('devices')} accepted failures out of the gate of rollout ${work}`,
  'rollout.recovered': ({ work }) => `closed an alert for rollout ${work}, whose cause had passed`,
  'rollout.completed': ({ work, at }) => `completed rollout ${work}${overruled(at('basis'))}`,
  'rollout.paused': ({ work }) => `paused rollout ${work}`,
  'rollout.resumed': ({ work }) => `resumed rollout ${work}`,
  'rollout.halted': ({ work }) => `halted rollout ${work}`,
  'rollout.cancelled': ({ work }) => `cancelled rollout ${work}`,
  'rollout.retired': ({ work }) => `retired rollout ${work}`,
  'rollout.retried': ({ work }) => `asked Intune again for the change to rollout ${work}`,
  'rollout.readable': ({ work }) => `could read the health of rollout ${work} again`,
  'rollout.alerted': ({ work }) => `raised an alert for rollout ${work}`,
  'canary-group.lost': ({ at }) =>
    `gave up the canary group ${at('name')}, which ${at('loss') === 'deleted' ? 'was deleted' : 'it no longer owns'}`,
  'alert.acknowledged': ({ subject, work, isAboutWork }) =>
    `acknowledged an alert for ${isAboutWork ? `rollout ${work}` : subject}`,
  'drift.found': ({ subject }) => `found that someone had changed ${subject} in Intune`,
  'drift.restored': ({ subject }) => `chose to restore what was changed of ${subject} in Intune`,
  'drift.accepted': ({ subject }) => `accepted what was changed of ${subject} in Intune`,
  'failures.found': ({ at }) => `found that ${at('name')} are failing`,
  'alerts.registered': ({ at }) => `sent alerts to a ${platformName(at('platform'))} channel`,
  'alerts.unregistered': () => 'stopped alerts in a channel',
  'intune.write': ({ subject, at }) => `asked Intune to ${at('what')}, for ${subject}`,
  'intune.write-failed': ({ subject, at }) =>
    `could not ${at('what')}, for ${subject}${because(at('cause'))}`,
  'intune.approval-asked': ({ subject, at }) =>
    `asked Intune's approvers for leave to ${at('what')}, for ${subject}`,
  'intune.approval-used': ({ subject, at }) =>
    `used Intune's approval to ${at('what')}, for ${subject}`,
  'intune.approval-denied': ({ subject, at }) =>
    `was denied leave in Intune to ${at('what')}, for ${subject}`,
  'intune.approval-dropped': ({ subject }) => `gave up a request in Intune, for ${subject}`,
  'version.dismissed': ({ subject, at }) => `dismissed the update to ${subject} ${at('version')}`,
  'notice.dismissed': ({ subject }) => `dismissed the catalogue's change to ${subject}`,
  'version.halted': ({ subject, at }) => `marked ${subject} ${at('version')} as halted`,
  'version.reverted': ({ subject, at }) => `marked ${subject} ${at('version')} as reverted`,
  'app.adopted': ({ subject, at }) => `adopted "${at('name')}" as ${subject} ${at('version')}`,
  'app.retired': ({ subject }) => `retired ${subject}`,
  'style.changed': ({ subject }) => `changed how ${subject} is updated`,
  'options.changed': ({ subject }) => `changed how ${subject} is installed`,
  'pin.set': ({ subject, at }) =>
    at('after') ? `pinned ${subject} to ${at('after')}` : `unpinned ${subject}`,
  'min-age.set': ({ subject, at }) =>
    `set the days that a version of ${subject} waits before auto-deploy to ${at('after')}`,
  'check-interval.set': ({ at }) => `set the minutes between update checks to ${at('after')}`,
  'halt.all': ({ at }) => `halted everything in flight (${at('total')})`,
  'keep.set': ({ at }) =>
    `set the number of earlier versions to keep of ${at('app') || 'all apps'} to ${at('after') === 'none' ? 'no limit' : at('after')}`,
  'retention.removed': ({ subject, at }) =>
    `removed the old ${at('kind')} of ${subject} ${at('version')}`,
  'auto-deploy.set': ({ subject, at }) =>
    at('mode')
      ? `set auto-deploy of ${subject} to ${at('mode')}`
      : `turned auto-deploy ${onOrOff(at('isOn'))}`,
  'verification.set': ({ at }) => `turned the catalogue's verification ${onOrOff(at('isOn'))}`,
  'digest.set': ({ at }) =>
    at('time')
      ? `set a channel's daily digest to ${at('time')}`
      : "stopped a channel's daily digest",
  'time-zone.set': ({ at }) => `set the time zone to ${at('timeZone')}`,
  'freeze.added': ({ at }) => `added the freeze ${at('name')} (${at('days')})`,
  'freeze.lifted': ({ at }) => `lifted the freeze ${at('name')}`,
  'freeze.began': ({ at }) => `began the freeze ${at('name')}`,
  'freeze.ended': ({ at }) => `ended the freeze ${at('name')}`,
  'template.created': ({ subject }) => `created template ${subject}`,
  'template.edited': ({ subject }) => `edited template ${subject}`,
  'template.deleted': ({ subject }) => `deleted template ${subject}`,
  'template.default': ({ subject, at }) =>
    at('after') ? `made ${subject} the default template` : 'left no default template',
  'remediation.excluded': ({ subject, at }) => `took ${at('group', 'name')} out of ${subject}`,
  'remediation.readmitted': ({ subject, at }) => `let ${at('group', 'name')} back into ${subject}`,
  'remediation.run': ({ subject, at }) => `ran ${subject} on ${at('device')}`,
  'remediation.changed': ({ subject, at }) =>
    `found other scripts for ${subject} at commit ${at('commit')}`,
  'remediation.scripts-sent': ({ subject }) => `took the scripts of ${subject} as files`,
  'remediation.export': ({ subject }) => `exported the results of ${subject}`,
  'batch.created': ({ at }) =>
    `made batch ${at('batch')}, with ${at('total')} plan${at('total') === '1' ? '' : 's'}`,
  'audit.export': ({ at }) => `exported ${at('rows')} rows of the audit log`,
  'cleanup.removed': ({ at }) =>
    `removed ${at('total')} old ${at('what')}${at('total') === '1' ? '' : 's'}`,
  refused: ({ at }) => `was refused${because(at('cause'))}`,
};

export function auditWords(row: AuditRow): string {
  const { action, subject, request_id: id } = row;
  const detail = detailOf(row);
  const at = (...path: string[]): string => {
    const value = path.reduce<unknown>((inside, key) => Object(inside)[key], detail);
    return value === undefined || value === null ? '' : String(value);
  };
  const work = `${id} (${row.title ?? (at('title') || subject)})`;
  const words = Object.hasOwn(WORDS, action) ? WORDS[action] : undefined;
  const said =
    words?.({ subject, work, isAboutWork: id !== null, at }) ??
    `recorded "${action}"${subject ? ` for ${subject}` : ''}`;
  const reason = said.includes(at('reason')) ? '' : `reason: ${at('reason')}`;
  return [said, at('ticket') && `ticket ${at('ticket')}`, reason].filter(Boolean).join('; ');
}

/** A row that was tampered with must still be readable. */
function detailOf({ detail }: AuditRow): unknown {
  try {
    return JSON.parse(detail);
  } catch {
    return {};
  }
}

function overruled(basis: string): string {
  return basis === 'override' ? ', overruling the gate' : '';
}

function onOrOff(isOn: string): string {
  return isOn === 'true' ? 'on' : 'off';
}

function platformName(platform: string): string {
  return isPlatform(platform) ? PLATFORM_NAMES[platform] : 'chat';
}
