// New batches from the events of others.
import type { Batch } from './batch.ts';

/** The events of a batch from `start` up to `end`. */
export interface Run {
  readonly batch: Batch;
  readonly start: number;
  readonly end: number;
}

/** The longest runs of consecutive events that pass `test`. */
export function runsOf(batch: Batch, test: (index: number) => boolean): Run[] {
  const runs: Run[] = [];
  for (let start = 0; start < batch.count; start++) {
    if (!test(start)) continue;
    let end = start + 1;
    while (end < batch.count && test(end)) end++;
    runs.push({ batch, start, end });
    start = end;
  }
  return runs;
}

function joinBytes(
  runs: readonly Run[],
  count: number,
  data: 'data' | 'keyData',
  offsets: 'offsets' | 'keyOffsets',
  room?: Buffer,
) {
  const size = runs.reduce((sum, { batch, start, end }) => sum + batch[offsets][end] - batch[offsets][start], 0);
  const joined = {
    bytes: room?.subarray(0, size) ?? Buffer.allocUnsafeSlow(size),
    offsets: new Uint32Array(count + 1),
  };
  let at = 0;
  for (const { batch, start, end } of runs) {
    const from = batch[offsets];
    const shift = joined.offsets[at] - from[start];
    joined.bytes.set(batch[data].subarray(from[start], from[end]), joined.offsets[at]);
    for (let i = start + 1; i <= end; i++) joined.offsets[++at] = from[i] + shift;
  }
  return joined;
}

/** A copy of the runs' events as one batch. They must all be in the same format. Their bytes go into `room`, if given. */
export function joinRuns(runs: readonly Run[], room?: Buffer): Batch {
  const count = runs.reduce((sum, { start, end }) => sum + end - start, 0);
  const data = joinBytes(runs, count, 'data', 'offsets', room);
  const keys = joinBytes(runs, count, 'keyData', 'keyOffsets');
  const joined = {
    count,
    data: data.bytes,
    offsets: data.offsets,
    terminatorBytes: runs[0]?.batch.terminatorBytes ?? 0,
    keyData: keys.bytes,
    keyOffsets: keys.offsets,
    flags: new Uint8Array(count),
    masters: new Uint16Array(count),
    sources: new Uint32Array(count),
    seqs: new Float64Array(count),
    times: new Float64Array(count),
    headers: runs.some(({ batch }) => batch.headers) ? new Array(count) : undefined,
    values: runs.some(({ batch }) => batch.values) ? new Array(count) : undefined,
  };
  let at = 0;
  for (const { batch, start, end } of runs) {
    for (let i = start; i < end; i++, at++) {
      joined.flags[at] = batch.flags[i];
      joined.masters[at] = batch.masters[i];
      joined.sources[at] = batch.sources[i];
      joined.seqs[at] = batch.seqs[i];
      joined.times[at] = batch.times[i];
      if (joined.headers) joined.headers[at] = batch.headers?.[i];
      if (joined.values) joined.values[at] = batch.values?.[i];
    }
  }
  return joined;
}
