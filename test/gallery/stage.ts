import { COMMANDS } from '../../bot/commands/table.js';
import { startRings } from '../stories/rollouts-support.js';

const HOUR = 3_600_000;

/**
 * A story that keeps each card as it stood after each step, and what became of the command table's
 * examples. It plays the scenes in order, so one may rely on those before it.
 */
export async function perform(scenes, options) {
  const story = await startRings({ publish: false, ...options });
  const cards = new Map();
  const examples = new Map();
  let scene = '';

  function look() {
    for (const message of story.sandbox.messages()) {
      const key = `${message.id}.${message.revision}`;
      if (!cards.has(key) && message.via === options.via) cards.set(key, { ...message, scene });
    }
  }

  const looking =
    (step) =>
    async (...args) => {
      const result = await step(...args);
      look();
      return result;
    };

  const refusals = () =>
    story.database((db) =>
      db.prepare("select detail from audit where action = 'refused' order by id").all(),
    );

  const stage = {
    ...story,
    look,
    examples,
    say: looking(story.say),
    click: looking(story.click),
    pass: looking(story.pass),
    until: looking(story.until),
    /** Without the ticks in between. */
    skip(hours) {
      story.sandbox.clock.skip(hours * HOUR);
      return stage.pass(0.1);
    },
    last: (pattern) =>
      story.sandbox
        .messages()
        .findLast(({ via, text }) => via === options.via && pattern.test(text)),
    approve: (card) => stage.click('approver', card, 'Approve'),
    async approved(command) {
      const card = await stage.say('admin', command);
      await stage.approve(card);
      return story.now(card);
    },
    /** Types a command's example. With `about`, that card's number takes the place of its 1. */
    async example(name, { about, ...more } = {}) {
      const { example, roles } = COMMANDS.find((command) => command.name === name);
      const number = about ? /(?:Request|Rollout) (\d+)/.exec(about.text)[1] : '1';
      const as = roles === 'anyone' ? 'viewer' : roles[0];
      const before = refusals().length;
      const answer = await stage.say(as, example.replace(/ 1\b(?!\.)/, ` ${number}`), more);
      const refusal = refusals()[before];
      examples.set(name, examples.get(name) ?? (refusal && JSON.parse(refusal.detail).cause));
      return answer;
    },
  };
  for (const play of scenes) {
    scene = play.name;
    await play(stage);
  }
  return { cards: [...cards.values()], examples };
}
