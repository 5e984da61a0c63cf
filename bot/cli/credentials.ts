import { createRequire } from 'node:module';
import type * as Identity from '@azure/identity';
import { CLOUDS } from '../../core/base/cloud.js';
import { Network } from '../../core/base/network/network.js';
import { AccessTokens } from '../../core/intune/access-tokens.js';
import type { Config } from './config.js';
import { type CredentialChoice, chooseCredential } from './config-sections/credential.js';

// The Teams SDK requires this package, so importing it would load its 300 files a second time.
const identity: typeof Identity = createRequire(import.meta.url)('@azure/identity');

const REMEDIES: Record<CredentialChoice['kind'], string> = {
  secret: "Check the bot's tenant id, client id and secret, which may have expired",
  certificate:
    "Check that the bot's PEM holds both the certificate and its private key, and that the app registration has that certificate, unexpired",
  'managed-identity':
    'Check that the bot runs in Azure with that managed identity assigned, and that the id is its client id',
  'workload-identity':
    "Check the bot's token file, and that the app registration has a federated credential for its issuer and subject",
};

export function openNetwork({ network, certificateAuthority }: Config): Network {
  return new Network({ ...network, certificateAuthority });
}

export function graphTokens(config: Config, network: Network): AccessTokens {
  return tokensFor(config, chooseCredential(config.graph), network, config.graph.url);
}

export function teamsTokens(
  config: Config,
  teams: NonNullable<Config['teams']>,
  network: Network,
): AccessTokens {
  return tokensFor(config, chooseCredential(teams), network, CLOUDS[config.cloud].botFramework);
}

/** Azure Storage is reached as the same identity as Graph. */
export function storageCredential(
  config: Config,
  network: Network,
): () => Identity.TokenCredential {
  return () => createCredential(config, chooseCredential(config.graph), network);
}

function tokensFor(
  config: Config,
  choice: CredentialChoice,
  network: Network,
  audience: string,
): AccessTokens {
  return new AccessTokens(
    () => createCredential(config, choice, network),
    `${audience}/.default`,
    `${REMEDIES[choice.kind]}. Then check its network.`,
  );
}

function createCredential(
  { tenantId, graph, network: settings }: Config,
  choice: CredentialChoice,
  { agent }: Network,
): Identity.TokenCredential {
  const options = {
    authorityHost: graph.authorityHost,
    // The authority is configuration, so there is no need to ask Microsoft whether it is real.
    disableInstanceDiscovery: true,
    agent,
  };
  switch (choice.kind) {
    case 'secret':
      return new identity.ClientSecretCredential(tenantId, choice.clientId, choice.secret, options);
    case 'certificate': {
      // The SDK takes text or a path, but has no one signature for both.
      const pem = {
        ...choice.source,
        certificatePassword: choice.password,
      } as Identity.ClientCertificatePEMCertificate;
      return new identity.ClientCertificateCredential(tenantId, choice.clientId, pem, options);
    }
    case 'workload-identity': {
      const { clientId, tokenFile: tokenFilePath } = choice;
      return new identity.WorkloadIdentityCredential({
        ...options,
        tenantId,
        clientId,
        tokenFilePath,
      });
    }
    case 'managed-identity': {
      // Its tokens come from the host itself, which no proxy can ask for us.
      const direct = new Network({ ...settings, proxy: undefined, onlyAllowedHosts: false });
      return new identity.ManagedIdentityCredential({
        clientId: choice.clientId,
        agent: direct.agent,
      });
    }
  }
}
