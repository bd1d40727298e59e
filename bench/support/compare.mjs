// Runs commands in turns, checks what each wrote, and compares their medians.
import { createReadStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { headwater, onOneCore, runToEnd, scratch } from './processes.mjs';
import { figure, judged, median } from './report.mjs';

/**
 * @typedef {object} Side One side of a comparison.
 * @property {string[]} command
 * @property {number} [rows] How many rows it must write. By default, as many as its closing summary says.
 * @property {() => Promise<unknown>} [prepare] Called before each run, and not timed.
 * @property {() => Promise<number>} [collect] Counts the rows of a run, and removes them, unless it discards them.
 */

export async function countLines(path) {
  let lines = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
    for (let at = chunk.indexOf(0x0a); at >= 0; at = chunk.indexOf(0x0a, at + 1)) lines++;
  }
  return lines;
}

/** The `collect` of a side that writes the file `name`. */
export const fromFile =
  (name, count = countLines) =>
  () =>
    count(join(scratch, name)).finally(() => rmSync(join(scratch, name), { force: true }));

/** `headwater generate` to an NDJSON file, on one core unless `pin` is given. */
export function generating(schema, rows, flags = [], pin = onOneCore) {
  const command = pin(headwater('generate', schema, '--rows', rows, '-o', 'out.ndjson', ...flags));
  return { command, rows, collect: fromFile('out.ndjson') };
}

export async function runOnce(side) {
  await side.prepare?.();
  const { command, rows: asked, collect } = side;
  const { seconds, cpuSeconds, logs } = await runToEnd(command);
  const [rows, written] = [asked ?? logs.summary.generated, await collect?.()];
  if (collect && written !== rows) throw new Error(`${command.join(' ')} wrote ${written} rows, not ${rows}`);
  return { rows, seconds, cpuSeconds };
}

/** For each side, its rows a second of wall time and of CPU time. */
export async function inTurns(sides, runs) {
  const results = sides.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [i, side] of sides.entries()) results[i].push(await runOnce(side));
  }
  return results.map((all) => ({
    rows: all[0].rows,
    rate: median(all.map(({ rows, seconds }) => rows / seconds)),
    cpuRate: median(all.map(({ rows, cpuSeconds }) => rows / cpuSeconds)),
  }));
}

export const roundedRate = ({ rate }) => figure(Number(rate.toPrecision(3)));

export function ratioRow(work, beside, ours, theirs, target) {
  const ratio = ours.rate / theirs.rate;
  return {
    Work: work,
    Beside: beside,
    Rows: [...new Set([ours.rows, theirs.rows])].map((rows) => figure(rows)).join(' and '),
    'Headwater, a second': roundedRate(ours),
    'The other, a second': roundedRate(theirs),
    Ratio: `${figure(ratio, 2)}x`,
    'By CPU time': `${figure(ours.cpuRate / theirs.cpuRate, 2)}x`,
    Target: judged(`${target}x`, ratio >= target),
  };
}
