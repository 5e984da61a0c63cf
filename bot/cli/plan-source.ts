import { homedir } from 'node:os';
import { join } from 'node:path';
import { HOUR, systemClock } from '../../core/base/clock.js';
import { Network } from '../../core/base/network/network.js';
import { explain, Problem } from '../../core/base/problem.js';
import type { Catalogue } from '../../core/winget/catalogue.js';
import { MICROSOFT_SOURCE, openCatalogue, type Source } from '../../core/winget/source.js';
import { networkSchema, proxyIn } from './config-sections/network.js';

/** The catalogue of `plan` without --manifests, cached for the person who runs it. */
export function openDefaultCatalogue(
  source: Source = MICROSOFT_SOURCE,
  environment: NodeJS.ProcessEnv = process.env,
): Promise<Catalogue> {
  const caches =
    environment.XDG_CACHE_HOME || environment.LOCALAPPDATA || join(homedir(), '.cache');
  // A source other than Microsoft's was named on purpose, wherever it is.
  const allowedHosts =
    source.kind === 'indexed' && source !== MICROSOFT_SOURCE ? [new URL(source.url).hostname] : [];
  // With no configuration there is no other way to say so, and the host is a fixed one.
  const settings = networkSchema.safeParse({
    ...proxyIn(environment),
    proxyResolvesNames: true,
    allowedHosts,
  });
  if (!settings.success)
    throw new Problem(
      'config',
      'HTTPS_PROXY is not an address.',
      'Write it like http://proxy.example.com:8080.',
    );
  return openCatalogue(source, {
    cacheFolder: join(caches, 'ringwarden', 'catalogue'),
    dispatcher: new Network(settings.data).downloads,
    clock: systemClock,
    signal: new AbortController().signal,
    log: {
      warn: (fields: unknown, message?: string) =>
        console.error(`${message}. ${explain((fields as { err?: unknown }).err).cause}`),
    },
    // Once is enough for a run, however many packages it plans.
    recheckAfter: HOUR,
    isVerificationOn: async () => true,
  });
}
