import { badRequest, type Refusal } from '../reply.js';

interface Filterable<T> {
  /** Comparison operators and string functions, by their OData names. */
  operators: string[];
  /** A number is a time, and takes an unquoted timestamp. */
  read(item: T): string | number;
  isTime?: boolean;
}

/** By property. The key `@odata.type` makes `isof` available. */
export type Filters<T> = Record<string, Filterable<T>>;

type Test<T> = (item: T) => boolean;
type Value = string | number;

const TOKEN = /'(?:[^']|'')*'|[(),]|[^\s(),']+|'/g;
const TIMESTAMP = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/;

const OPERATORS: Record<string, (actual: Value, wanted: Value) => boolean> = {
  eq: (actual, wanted) => actual === wanted,
  in: (actual, wanted) => actual === wanted,
  lt: (actual, wanted) => actual < wanted,
  gt: (actual, wanted) => actual > wanted,
  isof: (actual, wanted) => actual === `#${wanted}`,
  startswith: (actual, wanted) => String(actual).startsWith(String(wanted)),
  contains: (actual, wanted) => String(actual).includes(String(wanted)),
};
const FUNCTIONS = ['startswith', 'contains'];

function fold(value: Value): Value {
  return typeof value === 'string' ? value.toLowerCase() : value;
}

function invalid(reason: string): Refusal {
  return badRequest(`Invalid filter clause: ${reason}.`);
}

class Parser<T> {
  readonly #tokens: string[];
  readonly #filters: Filters<T>;

  constructor(text: string, filters: Filters<T>) {
    this.#tokens = text.match(TOKEN) ?? [];
    this.#filters = filters;
  }

  parse(): Test<T> {
    const test = this.#either();
    if (this.#tokens.length > 0) throw invalid(`unexpected ${this.#tokens[0]}`);
    return test;
  }

  #either(): Test<T> {
    const tests = this.#separated('or', () => this.#both());
    return (item) => tests.some((test) => test(item));
  }

  #both(): Test<T> {
    const tests = this.#separated('and', () => this.#term());
    return (item) => tests.every((test) => test(item));
  }

  #term(): Test<T> {
    if (this.#tokens[0] === '(') return this.#bracketed(() => this.#either());
    const word = this.#next();
    const name = word.toLowerCase();
    if (name === 'isof') return this.#bracketed(() => this.#condition('@odata.type', name));
    if (FUNCTIONS.includes(name)) {
      return this.#bracketed(() => {
        const property = this.#next();
        this.#expect(',');
        return this.#condition(property, name);
      });
    }
    const operator = this.#next();
    if (FUNCTIONS.includes(operator)) throw invalid(`${operator} is a function`);
    if (operator !== 'in') return this.#condition(word, operator);
    const tests = this.#bracketed(() => this.#separated(',', () => this.#condition(word, 'in')));
    return (item) => tests.some((test) => test(item));
  }

  #condition(property: string, operator: string): Test<T> {
    const field = Object.hasOwn(this.#filters, property) ? this.#filters[property] : undefined;
    const compare = OPERATORS[operator];
    if (!field?.operators.includes(operator) || !compare) {
      throw invalid(`${operator} is not supported on ${property}`);
    }
    const wanted = fold(field.isTime ? this.#time() : this.#text());
    return (item) => compare(fold(field.read(item)), wanted);
  }

  #text(): string {
    const token = this.#next();
    if (!/^'.*'$/s.test(token)) throw invalid(`expected a quoted string, found ${token}`);
    return token.slice(1, -1).replaceAll("''", "'");
  }

  #time(): number {
    const token = this.#next();
    if (!TIMESTAMP.test(token)) throw invalid(`expected a timestamp, found ${token}`);
    return Date.parse(token);
  }

  #separated<Item>(separator: string, read: () => Item): Item[] {
    const items = [read()];
    while (this.#tokens[0]?.toLowerCase() === separator) {
      this.#next();
      items.push(read());
    }
    return items;
  }

  #bracketed<Item>(read: () => Item): Item {
    this.#expect('(');
    const item = read();
    this.#expect(')');
    return item;
  }

  #expect(wanted: string): void {
    const token = this.#next();
    if (token !== wanted) throw invalid(`expected ${wanted}, found ${token}`);
  }

  #next(): string {
    const token = this.#tokens.shift();
    if (token === undefined) throw invalid('it ends too early');
    return token;
  }
}

/** Refuses any syntax, property or operator that the collection is not known to take. */
export function parseFilter<T>(text: string, filters: Filters<T>): Test<T> {
  return new Parser(text, filters).parse();
}
