import { setMaxListeners } from 'node:events';
import type { Clock } from '../core/clock.ts';

const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 5000;
const LONGEST_RETRY_AFTER_MS = 600_000;

/** How long a sink's call may go on after its signal has aborted. */
const GRACE_MS = 2000;

/** The wait after `failures` failures in a row. The jitter keeps many processes from returning together. */
export function backoffMs(failures: number, retryAfterMs = 0): number {
  const ceiling = Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (failures - 1));
  return Math.max(Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS) || 0, ceiling * (0.5 + Math.random() / 2));
}

/** Resolves when `work` has ended in either way, after `ms`, or when `signal` aborts. Returns whether it has ended. */
export async function endsWithin(work: Promise<unknown>, ms: number, clock: Clock, signal?: AbortSignal) {
  const timer = new AbortController();
  let ended = false;
  const onEnd = (): void => {
    ended = true;
    timer.abort();
  };
  const onAbort = (): void => timer.abort();
  work.then(onEnd, onEnd);
  // All sinks wait on one signal, and Node would take more than ten for a leak.
  if (signal) setMaxListeners(0, signal);
  signal?.addEventListener('abort', onAbort);
  if (!signal?.aborted) await clock.sleep(ms, timer.signal);
  signal?.removeEventListener('abort', onAbort);
  return ended;
}

/** Waits for a call that should end soon, and no longer: a stuck client library must not hold up the exit. */
export async function endsSoon(call: Promise<unknown>, clock: Clock): Promise<void> {
  await endsWithin(call, GRACE_MS, clock);
}
