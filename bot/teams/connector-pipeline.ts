// Reaches into the SDK's HTTP pipeline, for the settings that it does not heed.
import type { Agent } from 'node:http';
import type { ConnectorClient } from 'botframework-connector';

interface SdkInternals {
  client: {
    pipeline: { removePolicy(policy: { name: string }): unknown; addPolicy(policy: object): void };
  };
}

export type Send<T> = (connector: ConnectorClient, options: { timeout: number }) => Promise<T>;

/**
 * The SDK spends about six seconds on its own retries, while every other card waits, and ignores the
 * options that should stop it. The outbox and the dispatcher retry without holding anything up.
 */
export function withoutRetries<T>(send: Send<T>): Send<T> {
  return (connector, options) => {
    (connector as unknown as SdkInternals).client.pipeline.removePolicy({
      name: 'defaultRetryPolicy',
    });
    return send(connector, options);
  };
}

/** The SDK ignores its own `agentSettings`. */
export function throughAgent(agent: Agent, connector: ConnectorClient): ConnectorClient {
  (connector as unknown as SdkInternals).client.pipeline.addPolicy({
    name: 'ringwardenAgent',
    sendRequest: (request: object, next: (request: object) => unknown) =>
      next(Object.assign(request, { agent })),
  });
  return connector;
}
