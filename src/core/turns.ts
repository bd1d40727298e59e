/** Runs steps one after another, whether or not those before succeed. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(step: () => T | Promise<T>): Promise<T> {
    const done = this.#last.then(step);
    this.#last = done.catch(() => {});
    return done;
  }
}
