import { PLATFORMS, type Platform } from '../../../core/base/platforms.js';
import { Problem } from '../../../core/base/problem.js';
import type { AlertDelivery } from '../../../core/changes/alerts/fallback.js';
import { type Place, personAt } from '../../../core/store/outbox.js';
import { BOT_SCOPES } from '../../../manifest/slack.js';
import { isWithPerson, addressSchema as slackAddress } from '../../slack/addresses.js';
import { SlackProbe } from '../../slack/probe.js';
import { type TeamsChannel, addressSchema as teamsAddress } from '../../teams/addresses.js';
import { probeChannel } from '../../teams/probe.js';
import { SigningKeys } from '../../teams/signing-keys.js';
import { channelIdOf } from '../channel-id.js';
import type { Config } from '../config.js';
import { teamsTokens } from '../credentials.js';
import type { Surroundings } from '../open-core.js';
import { examine, type Finding, unchecked } from './finding.js';
import { signInFinding } from './sign-in.js';
import type { StoredChat } from './stored-chat.js';

export const PLATFORM_FINDINGS: Record<
  Platform,
  (config: Config, surroundings: Surroundings, stored: StoredChat) => Promise<Finding[]>
> = { teams: teamsFindings, slack: slackFindings };

async function teamsFindings(
  config: Config,
  { network, clock, signal }: Surroundings,
  stored: StoredChat,
): Promise<Finding[]> {
  const { teams } = config;
  if (!teams) return [];
  const tokens = teamsTokens(config, teams, network);
  const signIn = await signInFinding('teams', teams, tokens);
  const keys = new SigningKeys(teams.openIdMetadataUrl, {
    dispatcher: network.services,
    clock,
    signal,
  });
  const configured = channelsOf(teams);
  const chosen = chosenIn(stored, 'teams').flatMap(
    ([command, address]): [string, TeamsChannel][] => {
      const known = teamsAddress.parse(address);
      const serviceUrl = known.serviceUrl ?? stored.serviceUrl ?? configured[0]?.[1].serviceUrl;
      return serviceUrl && known.isChannel
        ? [[command, { id: known.conversationId, serviceUrl }]]
        : [];
    },
  );
  const channels = [...configured, ...chosen].map(([key, channel]) =>
    signIn.outcome === 'ok'
      ? examine(`${key} ${channel.id}`, () => probeChannel(channel, tokens, network.services))
      : unchecked(`${key} ${channel.id}`),
  );
  return [
    signIn,
    ...(await Promise.all([examine('Signing keys', () => keys.load()), ...channels])),
  ];
}

async function slackFindings(
  { slack }: Config,
  { network }: Surroundings,
  stored: StoredChat,
): Promise<Finding[]> {
  if (!slack) return [];
  const probe = new SlackProbe(slack, network.services);
  const signIn = await examine('Bot token', () => probe.workspace());
  const { appToken } = slack;
  const transport: Finding = appToken
    ? await examine('App-level token', () => probe.socketMode(appToken))
    : {
        outcome: 'ok',
        subject: 'Signing secret',
        detail: 'Set. Only a request from Slack can prove it',
      };
  if (signIn.outcome !== 'ok') return [signIn, transport, unchecked('Scopes and channels')];

  const granted = await probe.scopes();
  const scopes = await examine('Scopes', async () => {
    if (!granted) return 'Slack did not list them';
    const missing = BOT_SCOPES.filter((scope) => !granted.includes(scope));
    if (missing.length === 0) return undefined;
    throw new Problem(
      'slack-scopes',
      `The app lacks ${missing.join(', ')}.`,
      'Update the app from the file that "ringwarden manifest" writes, then reinstall it.',
    );
  });
  // The app has no scope to ask about a direct conversation.
  const chosen = chosenIn(stored, 'slack')
    .map(([command, address]): [string, string] => [command, slackAddress.parse(address).channel])
    .filter(([, id]) => !isWithPerson(id));
  const channels = [...channelsOf(slack), ...chosen].map(([key, id]) =>
    examine(`${key} ${id}`, () => probe.channel(id)),
  );
  return [signIn, transport, scopes, ...(await Promise.all(channels))];
}

export function alertFindings(config: Config, stored: StoredChat): Finding[] {
  return [...channelFindings(config, stored), ...stored.alerts.flatMap(deliveryFindings)];
}

function deliveryFindings({ id, isSeen, undelivered }: AlertDelivery): Finding[] {
  if (isSeen && undelivered.length === 0) return [];
  const troubles = undelivered.map(
    ({ trouble, ...place }) =>
      `It could not be posted in ${nameOf(place)}${trouble ? ` (${trouble})` : ''}.`,
  );
  return [
    {
      outcome: isSeen ? 'warn' : 'fail',
      subject: `Alert ${id}`,
      detail: [isSeen ? 'It shows elsewhere.' : 'Nobody has seen it.', ...new Set(troubles)].join(
        ' ',
      ),
      fix: 'Type "home" to see what needs attention. Let the bot into its channel; it keeps trying.',
    },
  ];
}

function nameOf(place: Place): string {
  return channelIdOf(place) ?? `a chat with ${personAt(place.address)?.name}`;
}

function chosenIn({ channels }: StoredChat, wanted: Platform): [string, unknown][] {
  return channels
    .filter(({ platform }) => platform === wanted)
    .map(({ command, address }) => [command, JSON.parse(address)]);
}

/** An alert then goes to where its request was made, so having no channel is no failure. */
function channelFindings(config: Config, { channels }: StoredChat): Finding[] {
  if (channels.some(({ command }) => command === 'alerts here')) return [];
  if (PLATFORMS.some((name) => config[name] && channelsOf<unknown>(config[name]).length > 0))
    return [];
  const fix = 'Set opsChannel and alertChannels, or type "alerts here" in a channel.';
  return [{ outcome: 'warn', subject: 'Channels', detail: 'None is configured.', fix }];
}

function channelsOf<T>(platform: {
  opsChannel?: T | undefined;
  alertChannels: T[];
}): [string, T][] {
  const alerts = platform.alertChannels.map((channel): [string, T] => ['alertChannels', channel]);
  return platform.opsChannel ? [['opsChannel', platform.opsChannel], ...alerts] : alerts;
}
