import type { Directory } from '../../../core/intune/directory.js';
import type { Config } from '../config.js';
import type { Finding } from './finding.js';

/** Counts someone in two groups twice, so it speaks only when approval is surely out of reach. */
export async function quorumFindings(
  { roles: { admin, approver }, approvals }: Config,
  directory: Directory,
): Promise<Finding[]> {
  // A group that cannot be read, like a role that nobody has, is a finding of its own.
  const sizes = await Promise.all(approver.groups.map((id) => directory.groupSize(id))).catch(
    () => undefined,
  );
  const most = sizes?.reduce(
    (sum, { users }) => sum + users,
    new Set(entries(approver.people)).size,
  );
  if (!most) return [];
  const approvers = entries([...approver.groups, ...approver.people]);
  const admins = entries([...admin.groups, ...admin.people]);
  const isAskerAmong = admins.length > 0 && admins.every((each) => approvers.includes(each));
  const able = isAskerAmong && !approvals.allowSelfApproval ? most - 1 : most;
  if (able >= approvals.required) return [];
  return [
    {
      outcome: 'fail',
      subject: 'approvals.required',
      detail: `It is ${approvals.required}, and at most ${able} can approve an admin's request.`,
      fix:
        most >= approvals.required
          ? 'Nobody approves their own request. Add an approver, or set approvals.allowSelfApproval.'
          : 'Add approvers, or lower it.',
    },
  ];
}

function entries(ids: string[]): string[] {
  return ids.map((id) => id.toLowerCase());
}
