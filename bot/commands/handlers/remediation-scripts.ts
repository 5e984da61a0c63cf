import { commandButton } from '../../../cards/card.js';
import { worstFirst } from '../../../cards/views/lint-ranking.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { assignmentLine } from '../../../cards/views/remediation-existing.js';
import { scriptPageCard, scriptPages } from '../../../cards/views/script-text.js';
import { count } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import { getRequest } from '../../../core/changes/approvals/requests.js';
import { scriptsOf } from '../../../core/remediations/plan-scripts.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { meaningOf } from '../options/option-meaning.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { numberIn } from '../parsing/words.js';
import { remediationRequest } from '../topics/remediation-request.js';

export const remediationScripts: Command = {
  name: 'remediation scripts',
  area: 'Remediations',
  summary: "Page through a request's scripts or their difference, or get them as files.",
  roles: ['viewer'],
  argument: '<request>',
  options: {
    as: { value: 'text|diff|files', help: 'How to give them. By default, text.' },
    ...PAGE_OPTION,
  },
  example: 'remediation scripts 1 --as files',
  async run(call: Call, services: Services): Promise<Answer> {
    const id = numberIn(call);
    const request = id === undefined ? undefined : await getRequest(services.store.db, id);
    const found = request && (await remediationRequest(services, request));
    if (!request || !found) {
      throw new Problem(
        'usage',
        '"remediation scripts" needs the number of a request for a remediation.',
        'It is on the approval card, and "remediation show" lists one for each version.',
      );
    }
    const { plan, known, difference } = found;
    const asked = meaningOf(call, 'as', { text: 'text', diff: 'diff', files: 'files' } as const);
    if (asked === 'files') {
      const scripts = scriptsOf(plan);
      for (const { name, bytes } of scripts)
        await call.sendFile({ name, bytes, contentType: 'text/plain' });
      return noticeCard(
        `Sent ${count(scripts.length, 'script')} of ${request.title}`,
        'They are the exact bytes that the approval covers.',
        [commandButton(`Show request ${request.id}`, 'pending', String(request.id))],
      );
    }
    const changes = asked === 'diff' ? difference?.scripts : undefined;
    const remarks = [
      ...found.loosened,
      ...plan.warnings,
      ...known.cautions,
      ...worstFirst(known.findings).map(
        ({ file, line, reason, fix }) => `${file}, line ${line}: ${reason} ${fix}`,
      ),
    ];
    const pages = scriptPages([
      ...(changes ?? found.scripts),
      {
        name: 'Assignments',
        text: plan.original?.assignments.map(assignmentLine).join('\n') ?? '',
      },
      { name: 'Warnings and lint findings', text: remarks.join('\n') },
    ]);
    const { paging } = await loadPage(call, 1, async (range) => pageOf(pages, range));
    return scriptPageCard(request, pages, {
      page: paging.page,
      as: changes ? 'diff' : 'text',
      hasDiff: difference !== undefined,
    });
  },
};
