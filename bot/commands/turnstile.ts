/**
 * Lets one waiter through on each turn of the event loop. An idle process makes nobody wait, and a
 * busy one finishes what it has begun, and answers its sockets, before it begins more.
 */
export class Turnstile {
  private readonly waiting: (() => void)[] = [];

  pass(): Promise<void> {
    return new Promise((resolve) => {
      if (this.waiting.push(resolve) === 1) setImmediate(() => this.turn());
    });
  }

  private turn(): void {
    this.waiting.shift()?.();
    if (this.waiting.length > 0) setImmediate(() => this.turn());
  }
}
