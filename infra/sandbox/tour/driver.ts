import { z } from 'zod';

const messagesSchema = z.array(
  z.object({
    id: z.string(),
    via: z.string(),
    channel: z.string(),
    text: z.string(),
    buttons: z.array(z.string()),
  }),
);
export type Message = z.infer<typeof messagesSchema>[number];

const PLATFORMS: Record<string, string> = { teams: 'Teams', slack: 'Slack' };

/** Plays people over the sandbox's public routes, and narrates it. */
export class Driver {
  private readonly url: string;
  private readonly print: (line: string) => void;

  constructor(url: string, print: (line: string) => void) {
    this.url = url;
    this.print = print;
  }

  chapter(title: string): void {
    this.print(`\n== ${title}\n`);
  }

  narrate(line: string): void {
    this.print(`${line}\n`);
  }

  async say(as: string, via: string, text: string): Promise<void> {
    this.narrate(`${as} types in ${PLATFORMS[via]}: ${text}`);
    await this.post('say', { as, via, text });
  }

  async click(as: string, message: Message, button: string): Promise<void> {
    this.narrate(`${as} presses ${button} in ${PLATFORMS[message.via]}`);
    await this.post('click', { as, message: message.id, button });
  }

  pass(hours: number): Promise<void> {
    return this.post('clock', { hours });
  }

  /** Gives the hours that it took for such a message to appear. */
  async passUntil(pattern: RegExp, mostHours: number): Promise<number> {
    for (let hours = 0.25; hours <= mostHours; hours += 0.25) {
      await this.pass(0.25);
      if ((await this.messages()).some(({ text }) => pattern.test(text))) return hours;
    }
    throw new Error(`no message matched ${pattern} within ${mostHours} hours.`);
  }

  /** Shows the newest message that matches, and ends the tour if there is none. */
  async expect(
    pattern: RegExp,
    { lines = 20, via }: { lines?: number; via?: string } = {},
  ): Promise<Message> {
    const messages = await this.messages();
    const message = messages.findLast((one) => pattern.test(one.text) && (!via || one.via === via));
    if (!message) {
      throw new Error(`no message matches ${pattern}. The last one says: ${messages.at(-1)?.text}`);
    }
    const shown = message.text.split('\n').filter(Boolean).slice(0, lines);
    const buttons = message.buttons.map((label) => `[${label}]`).join(' ');
    this.narrate([...shown, ...(buttons ? [buttons] : [])].map((line) => `  | ${line}`).join('\n'));
    return message;
  }

  private async messages(): Promise<Message[]> {
    return messagesSchema.parse(await this.get('messages'));
  }

  async get(route: string): Promise<unknown> {
    return (await fetch(new URL(`/sandbox/${route}`, this.url))).json();
  }

  async post(route: string, body: object): Promise<void> {
    const response = await fetch(new URL(`/sandbox/${route}`, this.url), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(`/sandbox/${route} answered ${response.status}: ${answer}`);
  }
}
