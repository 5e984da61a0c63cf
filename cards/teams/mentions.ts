import { type Mention, MOST_MENTIONS } from '../card.js';
import { andMore, oneLine, visible } from '../wording.js';

/** The one TextBlock in our cards, since a mention notifies nobody from a TextRun. */
export function mentionLine(mentions: Mention[]): { line: object; entities: object[] } {
  const names = mentions.slice(0, MOST_MENTIONS).map(({ name }) => inert(name));
  const entities = names.map((each, index) => {
    // Teams pairs a tag with its entity by their text.
    const namesakes = names.slice(0, index).filter((other) => other === each).length;
    const name = namesakes > 0 ? `${each} (${namesakes + 1})` : each;
    const mentioned = { id: mentions[index]?.entraId, name };
    return { type: 'mention', text: `<at>${name}</at>`, mentioned };
  });
  const more = andMore(mentions.length - names.length);
  const text = `Notified: ${entities.map((entity) => entity.text).join(' ')}${more}`;
  return { line: { type: 'TextBlock', wrap: true, text }, entities };
}

/** A TextBlock has no escapes that every client honours, so marks become their full-width twins. */
function inert(name: string): string {
  return visible(oneLine(name, 64)).replace(/[<>&[\]{}*_~`\\]/g, (mark) =>
    String.fromCharCode(mark.charCodeAt(0) + 0xfee0),
  );
}
