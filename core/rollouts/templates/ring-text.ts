// The typed form of a ring: "Pilot; groups=IT Pilot; delay=0; deadline=1d 17:00".
import { nearest } from '../../base/nearest.js';
import { invalid, splitOutsideQuotes, unquoted } from './values.js';

export const RING_FIELDS = [
  'name',
  'groups',
  'exclude',
  'delay',
  'canary',
  'position',
  'filter',
  'filter-mode',
  'available',
  'deadline',
  'zone',
  'notifications',
  'priority',
  'grace',
  'countdown',
  'snooze',
] as const;
type RingField = (typeof RING_FIELDS)[number];

type ListField = 'groups' | 'exclude';
export type RingText = Partial<
  Record<Exclude<RingField, ListField>, string> & Record<ListField, string | string[]>
>;

export interface RingChange {
  /** The ring to change. If there is none of that name, one is added. */
  ring: string;
  /** A field that is left out keeps its value. */
  fields: RingText;
  /** A form states the whole ring, and names its groups as they were called when it was saved. */
  isWhole?: boolean;
  /** A ring of that name is then a clash, and not the ring to change. */
  isNew?: boolean;
}

export const RING_EXAMPLE = '--ring "Pilot; groups=IT Pilot; delay=0; deadline=1d 17:00"';

export function parseRing(typed: string): RingChange {
  const [ring, ...parts] = splitOutsideQuotes(typed, ';');
  if (!ring || ring.includes('=')) {
    throw invalid('A ring starts with its name.', `Example: ${RING_EXAMPLE}`);
  }
  const fields: RingText = {};
  for (const part of parts) {
    const [key = '', ...rest] = part.split('=');
    const field = fieldNamed(key.trim());
    const value = rest.join('=').trim();
    if (value === '') {
      throw invalid(
        `In the ring "${ring}", ${field} has no value.`,
        `Write ${field}=<value>, or ${field}=none to clear it.`,
      );
    }
    if (field in fields) {
      throw invalid(
        `The ring "${ring}" has ${field} twice.`,
        'Give it once. Separate several groups with commas.',
      );
    }
    fields[field] = field === 'groups' || field === 'exclude' ? value : unquoted(value);
  }
  return { ring: unquoted(ring), fields };
}

function fieldNamed(key: string): RingField {
  const wanted = key.toLowerCase() === 'group' ? 'groups' : key.toLowerCase();
  const field = RING_FIELDS.find((each) => each === wanted);
  if (field) return field;
  const meant = nearest(key, RING_FIELDS);
  throw invalid(
    `A ring has no setting "${key.slice(0, 60)}".`,
    `${meant ? `Did you mean ${meant}?` : `It has ${RING_FIELDS.join(', ')}.`} Example: ${RING_EXAMPLE}`,
  );
}
