const letOthersRun = () => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when a test moves it. */
export class FakeClock {
  #now;
  #sleepers = new Set();

  constructor(now = Date.UTC(2026, 0, 1)) {
    this.#now = now;
  }

  now() {
    return this.#now;
  }

  sleep(ms, signal) {
    if (ms <= 0 || signal?.aborted) return letOthersRun();
    return new Promise((resolve) => {
      const sleeper = {
        at: this.#now + ms,
        wake: () => {
          this.#sleepers.delete(sleeper);
          signal?.removeEventListener('abort', sleeper.wake);
          resolve();
        },
      };
      this.#sleepers.add(sleeper);
      signal?.addEventListener('abort', sleeper.wake);
    });
  }

  /** Moves on by `ms`, waking each sleeper at its own time and letting it run. */
  async advance(ms) {
    const end = this.#now + ms;
    for (;;) {
      for (let turn = 0; turn < 3; turn++) await letOthersRun();
      const [next] = [...this.#sleepers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.#now = Math.max(this.#now, next.at);
      next.wake();
    }
    this.#now = end;
  }
}
