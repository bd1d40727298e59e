import { statSync } from 'node:fs';
import type { Clock } from '../core/clock.ts';

const POLL_MS = 250;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    // The reload that follows says what is wrong with it.
    return 'unreadable';
  }
}

/**
 * Calls `onSave` after any of `paths()` has changed and then stood still, until `signal` aborts. It polls, because
 * editors save by renaming, and file events do not cross a container's mounts.
 */
export async function watchFiles(
  paths: () => readonly string[],
  onSave: () => Promise<void>,
  clock: Clock,
  signal: AbortSignal,
): Promise<void> {
  const handled = new Map(paths().map((path) => [path, stampOf(path)]));
  let previous = '';
  while (!signal.aborted) {
    await clock.sleep(POLL_MS, signal);
    const stamps = paths().map((path) => [path, stampOf(path)] as const);
    const still = previous === stamps.join();
    previous = stamps.join();
    if (signal.aborted || !still) continue;
    const changed = stamps.some(([path, stamp]) => (handled.get(path) ?? stamp) !== stamp);
    for (const [path, stamp] of stamps) handled.set(path, stamp);
    if (changed) await onSave();
  }
}
