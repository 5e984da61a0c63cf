import { fetchState, post } from './api.js';
import { ChatControls } from './chat-controls.js';
import { toUpload } from './files.js';
import { Guide } from './guide.js';
import { MessageList } from './message-list.js';
import { Notice } from './notice.js';
import { TenantPanel } from './tenant-panel.js';
import { isPassing, Unread, type Viewpoint } from './viewpoint.js';

const POLL_IDLE_MS = 1000;
const POLL_BUSY_MS = 150;

let state = await fetchState();
let viewpoint: Viewpoint = { person: 'admin', via: 'teams', channel: 'ops' };
let underWay = 0;
let wake: (() => void) | undefined;

const notice = new Notice();
const controls = new ChatControls(state.people, new Unread(state.transcript.length), { look, say });
const messages = new MessageList(state.people, {
  openLink,
  press: ({ id }, press) => act('click', { as: viewpoint.person, message: id, ...press }),
});
const panel = new TenantPanel({
  passTime: (hours) => act('clock', { hours }),
  setFleet: (trouble) => act('fleet', trouble),
});
const guide = new Guide({
  look,
  say,
  press: ({ id }, button) => act('click', { as: viewpoint.person, message: id, button }),
  passTime: (hours) => panel.passTime(hours),
  breakRelease: (group, percent) => panel.breakRelease(group, percent),
});

document.addEventListener('click', ({ target }) => {
  const url = target instanceof HTMLElement ? target.dataset.url : undefined;
  if (url) openLink(url);
});

show();
await poll();

function show(): void {
  controls.show(state.transcript, viewpoint);
  guide.show(state, viewpoint, panel.isBroken);
  messages.show(state.transcript, viewpoint);
  panel.show(state);
}

function look(change: Partial<Viewpoint>): void {
  viewpoint = { ...viewpoint, ...change };
  if (viewpoint.via === 'teams' && viewpoint.channel === 'home') viewpoint.channel = 'ops';
  if (viewpoint.channel === 'home' && viewpoint.person !== 'outsider')
    void act('home', { as: viewpoint.person });
  show();
  if (change.channel || change.via) messages.showLatest();
}

async function say(typed: string, attached: File[] = []): Promise<boolean> {
  // The Home tab takes no typing, so that goes on in the direct messages.
  if (viewpoint.channel === 'home') look({ channel: 'dm' });
  const { person, via, channel } = viewpoint;
  const command = typed.replace(/^\s*[/@]ringwarden\s+/i, '');
  // Slack's own client escapes these three before it sends anything.
  const escaped = command.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const files = await Promise.all(attached.map(toUpload)).catch((error: Error) =>
    notice.show(error.message, 'error'),
  );
  if (!files) return false;
  return act('say', { as: person, via, channel, text: via === 'slack' ? escaped : command, files });
}

function openLink(url: string): void {
  const appId = url.match(/\/appId\/([^/?#]+)$/)?.[1];
  if (appId && panel.highlight(appId)) return;
  notice.show(`The sandbox opens no links. This one leads to ${url}`);
}

async function act(route: Parameters<typeof post>[0], body: object): Promise<boolean> {
  underWay += 1;
  wake?.();
  try {
    await post(route, body);
    return true;
  } catch (error) {
    notice.show((error as Error).message, 'error');
    return false;
  } finally {
    underWay -= 1;
    wake?.();
  }
}

async function poll(): Promise<never> {
  for (;;) {
    // Decided before the fetch, so that an act which ends during it is followed up quickly.
    const wasBusy = underWay > 0;
    try {
      const known = state.transcript.length;
      state = await fetchState();
      const answer = state.transcript.slice(known).findLast(isPassing);
      if (answer?.ephemeralTo === viewpoint.person) notice.show(answer.text);
    } catch {
      notice.show('The sandbox is not answering. Start it again with "npm start".', 'error');
    }
    show();
    await new Promise<void>((resolve) => {
      wake = resolve;
      setTimeout(resolve, wasBusy || underWay > 0 ? POLL_BUSY_MS : POLL_IDLE_MS);
    });
  }
}
