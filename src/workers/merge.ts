// Puts what the workers made back into the order of a single run.
import { joinRuns, type Run } from '../core/batch-parts.ts';
import { groupBy } from '../core/collections.ts';
import type { Encoded } from '../delivery/batch-builder.ts';
import type { Shipment } from '../delivery/batcher.ts';
import type { Injection } from '../engine/flow.ts';
import type { Lane, Yield } from './messages.ts';

interface Cursor {
  readonly lane: Lane;
  at: number;
}

function compare({ lane: a, at: i }: Cursor, { lane: b, at: j }: Cursor): number {
  return a.sentAts[i] === b.sentAts[j] ? a.ordinals[i] - b.ordinals[j] : a.sentAts[i] - b.sentAts[j];
}

/** Takes events from the lane that is first for as long as it stays so. Copies of one event keep their order. */
function runsInOrder(lanes: readonly Lane[]): Run[] {
  const runs: Run[] = [];
  let cursors = lanes.filter(({ batch }) => batch.count > 0).map((lane) => ({ lane, at: 0 }));
  while (cursors.length > 0) {
    const [first, second] = cursors.sort(compare);
    const { batch } = first.lane;
    const start = first.at;
    if (!second) first.at = batch.count;
    else while (++first.at < batch.count && compare(first, second) <= 0);
    runs.push({ batch, start, end: first.at });
    if (first.at === batch.count) cursors = cursors.slice(1);
  }
  return runs;
}

function mergeLanes(lanes: readonly Lane[]): Encoded {
  const runs = runsInOrder(lanes);
  return {
    batch: runs.length > 0 ? joinRuns(runs) : lanes[0].batch,
    objectBytes: lanes.reduce((sum, { objectBytes }) => sum + objectBytes, 0),
    rejections: lanes.flatMap(({ rejections }) => rejections),
  };
}

export function mergeEvents(yields: readonly Yield[]): Shipment {
  const counts = yields[0].counts.map((_count, master) => yields.reduce((sum, { counts }) => sum + counts[master], 0));
  const byEncoding = groupBy(
    yields.flatMap(({ lanes }) => [...lanes]),
    ([key]) => key,
  );
  const encodings = [...byEncoding].map(
    ([key, entries]) => [key, mergeLanes(entries.flatMap(([, lanes]) => lanes))] as const,
  );
  return { counts, encodings: new Map(encodings) };
}

/** An event's injections come when it has been counted, and a failure before the next event is. */
export function mergeInjections(yields: readonly Yield[]): Injection[] {
  const isFailure = ({ id }: Injection): number => Number(id === undefined);
  return yields
    .flatMap(({ injections }) => injections)
    .sort(
      ([i, a], [j, b]) => i - j || isFailure(a) - isFailure(b) || a.time - b.time || (a.source ?? 0) - (b.source ?? 0),
    )
    .map(([, injection]) => injection);
}
