import { request } from 'undici';
import { SECOND } from '../../base/clock.js';
import { sha256Of } from '../../base/digest.js';
import { LIMITS } from '../../base/limits.js';
import { readUpTo } from '../../base/network/read-body.js';
import { systemErrorCode } from '../../base/problem.js';
import { isPassingStatus, PassingFault, retrying } from '../../base/retry.js';
import { withTimeout } from '../../base/timeout.js';
import type { Core } from '../../changes/core.js';
import { USER_AGENT } from '../../packaging/download-request.js';
import type { InstallPlan } from '../install-plan.js';
import { type Image, imageIn } from './image.js';
import { type IconSource, iconSources, mayAsk } from './sources.js';

const MOST_REDIRECTS = 4;
const ATTEMPTS = 2;
const BROKEN_OFF = ['ECONNRESET', 'UND_ERR_SOCKET'];

/** The first PNG or JPEG among the app's sources. A source that fails is passed over. */
export async function findIcon(core: Core, install: InstallPlan): Promise<Image | undefined> {
  const { icons } = core.publishing;
  if (!icons.enabled) return undefined;
  for (const source of iconSources(install, icons)) {
    try {
      const image = await imageAt(core, source);
      if (image) return image;
    } catch (error) {
      core.signal.throwIfAborted();
      core.log.debug({ err: error, app: install.id }, 'An icon could not be fetched');
    }
  }
  return undefined;
}

async function imageAt(core: Core, { url, sha256 }: IconSource): Promise<Image | undefined> {
  const timeout = core.publishing.icons.timeoutSeconds * SECOND;
  // A host that is silent is not asked twice: the job is waiting, and there are other sources.
  const bytes = await retrying(core, ATTEMPTS, () =>
    withTimeout(timeout, core.signal, (signal) => download(core, new URL(url), signal)).catch(
      (error: unknown) => {
        const isBrokenOff = BROKEN_OFF.includes(systemErrorCode(error) ?? '');
        throw isBrokenOff ? new PassingFault('The connection broke', { cause: error }) : error;
      },
    ),
  );
  if (!bytes) return undefined;
  const hash = sha256Of(bytes);
  return sha256 && sha256.toLowerCase() !== hash ? undefined : imageIn(bytes);
}

async function download(core: Core, first: URL, signal: AbortSignal): Promise<Buffer | undefined> {
  const { icons, userAgent = USER_AGENT } = core.publishing;
  let url = first;
  for (let hops = 0; hops <= MOST_REDIRECTS && mayAsk(url, icons); hops++) {
    const { statusCode, headers, body } = await request(url, {
      dispatcher: core.dispatcher,
      signal,
      headers: { 'user-agent': userAgent, accept: 'image/png, image/jpeg, image/x-icon' },
    });
    // Dropping a body raises an error on it, which would otherwise end the process.
    body.on('error', () => undefined);
    if (statusCode === 200) return readUpTo(body, LIMITS.iconBytes);
    body.destroy();
    if (isPassingStatus(statusCode)) throw new PassingFault(`HTTP ${statusCode}`);
    if (statusCode >= 400 || typeof headers.location !== 'string') return undefined;
    url = new URL(headers.location, url);
  }
  return undefined;
}
