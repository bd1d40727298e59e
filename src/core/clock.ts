/** Wall time. It is injected, so that tests can drive it. */
export interface Clock {
  /** Epoch milliseconds, with a fraction. Never goes back. */
  now(): number;
  /** Resolves after `ms`, or as soon as `signal` aborts; it never rejects. With 0 it lets pending I/O run. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  sleep: (ms, signal) =>
    new Promise((resolve) => {
      if (ms <= 0 || signal?.aborted) {
        setImmediate(resolve);
        return;
      }
      let timer: NodeJS.Timeout;
      const wake = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const wait = (leftMs: number): void => {
        const next = leftMs > LONGEST_TIMER_MS ? () => wait(leftMs - LONGEST_TIMER_MS) : wake;
        timer = setTimeout(next, Math.min(Math.ceil(leftMs), LONGEST_TIMER_MS));
      };
      wait(ms);
      signal?.addEventListener('abort', wake);
    }),
};
