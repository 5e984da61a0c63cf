import { candidatesCard } from '../../../cards/views/adopt.js';
import { draftAdoption } from '../../../core/apps/adopt/adopt-plan.js';
import { adoptableApps } from '../../../core/apps/adopt/choose-app.js';
import { markerOf } from '../../../core/apps/adopt/markers.js';
import { proposePackage } from '../../../core/apps/adopt/propose-package.js';
import { Problem } from '../../../core/base/problem.js';
import { submitInPlace } from '../../../core/changes/approvals/replace.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

const PAGE_SIZE = 6;
const CHOICES = {
  package: { value: 'id', help: 'The WinGet package that it installs, if not the proposed one.' },
  version: { value: 'version', help: 'The version that it installs, in the catalogue or not.' },
  arch: { value: 'x64|x86|arm64', help: 'The build that it installs.' },
  locale: { value: 'tag', help: 'The language that it installs.' },
  scope: {
    value: 'machine|user',
    help: 'Whom later versions are installed for; as it is by default.',
  },
};

export const adopt: Command = {
  name: 'adopt',
  area: 'Apps',
  summary: 'Ask to take over a Win32 app that is already in Intune. With no name, list them.',
  roles: ['admin'],
  argument: '[Intune app]',
  options: { ...CHOICES, ...PAGE_OPTION, ...PURPOSE_OPTIONS },
  example: 'adopt "Quillon Chat"',
  async run(call: Call, services: Services): Promise<Answer> {
    const app = call.words.join(' ').trim();
    const chosen = Object.keys(CHOICES).flatMap((name) =>
      (call.options[name] ?? []).map((value) => [name, value.trim()]),
    );
    if (!app && chosen.length === 0) return candidates(call, services);
    if (!app) {
      throw new Problem(
        'usage',
        'Name the app in Intune to adopt.',
        'Type "adopt" alone to list them. Example: adopt "Acme Pad" --package Acme.Pad',
      );
    }
    const draft = await draftAdoption(services, { ...Object.fromEntries(chosen), app });
    await services.store.write((tx) => submitInPlace(tx, services.approvals, draft, askerOf(call)));
    return undefined;
  },
};

/** Only the apps on the page are matched, since each can cost the catalogue a search. */
async function candidates(call: Call, services: Services): Promise<Answer> {
  const all = await adoptableApps(services);
  const { items, paging } = await loadPage(call, PAGE_SIZE, async (range) => pageOf(all, range));
  const rows = items.map(async (app) => ({
    app,
    tool: markerOf(app)?.tool,
    proposal: await proposePackage(services.catalogue, app),
  }));
  return candidatesCard(await Promise.all(rows), paging);
}
