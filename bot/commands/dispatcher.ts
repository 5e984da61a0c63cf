import { type Card, warning } from '../../cards/card.js';
import { listed } from '../../cards/wording.js';
import type { Platform } from '../../core/base/platforms.js';
import { explain, Problem } from '../../core/base/problem.js';
import { redact, withoutQueries } from '../../core/base/redact.js';
import {
  holdsAny,
  type Identity,
  identify,
  type Person,
  type RoleGrants,
} from '../../core/changes/approvals/access.js';
import { RequestRefusal } from '../../core/changes/approvals/rules.js';
import { type Actor, audit } from '../../core/store/audit.js';
import { Interruption } from '../../core/store/database.js';
import { AttachedFiles, unusedFilesCard } from './attached-files.js';
import type { Incoming, OutgoingFile } from './chat-platform.js';
import { type Command, type Invocation, type Services, whoMay } from './command.js';
import { sendable } from './file-transfer.js';
import { purposeOf } from './options/purpose.js';
import { parseClicked, parseTyped } from './parsing/parse.js';
import { NEVER_LIMITED, type RateLimit } from './rate-limit.js';
import { refusalCard } from './refusal.js';
import { Replies } from './replies.js';
import { Turnstile } from './turnstile.js';

interface Parsed extends Invocation {
  /** The message whose place the answer takes. */
  replaces?: string | undefined;
}

/** Takes every command and click through the same steps: who, may they, run, answer. */
export class Dispatcher {
  private readonly services: Services;
  private readonly grants: RoleGrants;
  private readonly rateLimit: RateLimit;
  private readonly replies: Replies;
  private readonly turnstile = new Turnstile();

  constructor(services: Services, grants: RoleGrants, rateLimit: RateLimit) {
    this.rateLimit = rateLimit;
    this.services = services;
    this.grants = grants;
    this.replies = new Replies(services);
  }

  /** Throws, without refusing, when it is cut off: the inbox then decides what happens. */
  async handle(incoming: Incoming, signal: AbortSignal): Promise<void> {
    const { directory, commands } = this.services;
    const { platform, input } = incoming;
    let actor: Actor = {
      id: `${platform.name}:${incoming.senderId}`,
      name: 'Unknown',
      platform: platform.name,
    };
    let card: Card | undefined;
    let proof: string | undefined;
    const verifyChannel = async (): Promise<void> => {
      proof = await this.replies.proveChannel(incoming);
    };
    const parsed = tryParse(commands, input);
    const files = new AttachedFiles(incoming);
    try {
      // Before Entra is asked, so that a flood costs no Graph calls.
      const isStop = NEVER_LIMITED.includes(parsed?.command.name ?? '');
      const counted = incoming.isGlance ? `${actor.id}:glances` : actor.id;
      if (!isStop && !this.rateLimit.admit(counted)) return;
      if (parsed?.command.opensForm?.(parsed)) await this.openDialog(incoming);
      if (!isStop) await this.turnstile.pass();
      const person = await identify(
        directory,
        this.grants,
        await incoming.identify(),
        platform.name,
      );
      actor = person;
      if (incoming.isGlance) verifyHasRole(person);
      card = await this.run(
        incoming,
        person,
        parsed ?? parse(commands, input),
        verifyChannel,
        files,
      );
    } catch (error) {
      if (signal.aborted || error instanceof Interruption) throw error;
      await this.noteRefusal(incoming, actor, error);
      return this.replies.tell(incoming, refusalCard(commands, error, parsed, files.hasAny));
    }
    const unused = parsed && (await files.unused(parsed.command.name));
    if (unused && card) card = { ...card, blocks: [warning(unused), ...card.blocks] };
    else if (unused)
      await this.replies.tell(incoming, unusedFilesCard(parsed.command.name, unused));
    await this.replies.answer(incoming, card, parsed?.replaces ?? proof);
  }

  /** For a click that is no command, such as accepting a file. */
  async verifyReader(identity: Identity, platform: Platform): Promise<void> {
    const person = await identify(this.services.directory, this.grants, identity, platform);
    verifyAllowed(person, { name: 'Allow', roles: ['viewer'] });
  }

  /** Comes before the role check, which can outlast the platform's patience. It shows nothing yet. */
  private async openDialog({ dialog }: Incoming): Promise<void> {
    const { log } = this.services;
    if (!dialog || dialog.isOpen) return;
    await dialog.open().catch((err: unknown) => log.warn({ err }, 'Could not open a dialog'));
  }

  private async run(
    incoming: Incoming,
    person: Person,
    invocation: Invocation,
    verifyChannel: () => Promise<void>,
    files: AttachedFiles,
  ): Promise<Card | undefined> {
    verifyAllowed(person, invocation.command);
    // No stop takes a file, and none may wait for one or fail over it.
    const attachments = NEVER_LIMITED.includes(invocation.command.name) ? [] : await files.open();
    const place = { platform: incoming.platform.name, address: incoming.address };
    const opsChannels = this.services.channels.ops;
    const isInOps = opsChannels.some(({ address }) => address === incoming.channelAddress);
    const call = {
      ...invocation,
      person: { ...person, purpose: purposeOf(invocation) },
      place,
      channel: { ...place, address: incoming.channelAddress },
      verifyChannel,
      opsChannels,
      // Approvers may not be where it was asked, and cannot be in a direct message.
      audience: isInOps ? [place] : [place, ...opsChannels],
      isClick: 'clicked' in incoming.input,
      attachments,
      sendFile: async (file: OutgoingFile) => incoming.sendFile(sendable(file)),
    };
    return invocation.command.run(call, this.services);
  }

  private async noteRefusal(incoming: Incoming, actor: Actor, error: unknown): Promise<void> {
    const { store, log } = this.services;
    if (!(error instanceof Problem) || error.cause) log.error({ err: error }, 'Command failed');
    const { input } = incoming;
    const request = error instanceof RequestRefusal ? error.request : undefined;
    const { code, cause } = explain(error);
    const entry = {
      actor,
      action: 'refused',
      subject: request?.subject ?? '',
      requestId: request?.id,
      detail: {
        code,
        cause: withoutQueries(cause),
        input: redact(withoutQueries('typed' in input ? input.typed : input.clicked).slice(0, 500)),
      },
    };
    // The person still gets an answer when it is the database that failed.
    if (!incoming.isGlance)
      await store
        .write((tx) => audit(tx, entry))
        .catch((err: unknown) => log.error({ err, entry }, 'Could not audit a refusal'));
  }
}

function parse(commands: readonly Command[], input: Incoming['input']): Parsed {
  if ('typed' in input) return parseTyped(commands, input.typed);
  const { inPlace, ...invocation } = parseClicked(commands, input.clicked, input.inputs);
  return { ...invocation, replaces: inPlace ? input.message : undefined };
}

function tryParse(commands: readonly Command[], input: Incoming['input']): Parsed | undefined {
  try {
    return parse(commands, input);
  } catch {
    // The mistake is explained later, and only to someone who may use the bot.
    return undefined;
  }
}

function verifyHasRole({ name, roles }: Person): void {
  if (roles.length > 0) return;
  throw new Problem(
    'forbidden',
    `${name}, you have no role in Ringwarden.`,
    "With one, this page shows the approvals, failures and updates in Intune that need you. Ask the bot's operator for a role.",
  );
}

function verifyAllowed(person: Person, command: Pick<Command, 'name' | 'roles'>): void {
  if (command.roles === 'anyone' || holdsAny(person, command.roles)) return;
  const held = person.roles.length > 0 ? `you have ${listed(person.roles)}` : 'you have no role';
  throw new Problem(
    'forbidden',
    `${person.name}, you are not allowed to use "${command.name}".`,
    `It is for ${whoMay(command)}, and ${held}. Ask someone who may, or the bot's operator.`,
  );
}
