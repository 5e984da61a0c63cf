/** Stops a request at a known point, so that a test can act while it is in flight. */
export class Gate {
  readonly reached: Promise<void>;
  readonly #released: Promise<void>;
  #markReached!: () => void;
  release!: () => void;

  constructor() {
    this.reached = new Promise((resolve) => {
      this.#markReached = resolve;
    });
    this.#released = new Promise((resolve) => {
      this.release = resolve;
    });
  }

  pass(): Promise<void> {
    this.#markReached();
    return this.#released;
  }
}
