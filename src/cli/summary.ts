// How a run is shown while it goes and when it ends.

import { accessSync, constants, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Settings } from '../config/settings.ts';
import type { Controls } from '../control/controls.ts';
import { countedFleets, sourceCounts } from '../control/status.ts';
import { fieldOf } from '../core/columns.ts';
import { tryExactJson } from '../core/data/exact-json.ts';
import { InputError } from '../core/errors.ts';
import { writing } from '../core/text.ts';
import type { Outcome } from '../daemon.ts';
import { EXIT } from './command.ts';
import type { Terminal } from './terminal.ts';

const grouped = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

const BAR_WIDTH = 20;
const MAX_REPORT_BYTES = 2 ** 20;

/** A bar and the time left, for a run whose Masters all have a count. */
function completion({ simulation: { schedule }, uptimeMs }: Controls): string[] {
  const roots = schedule.producers.filter(({ lineage }) => !lineage);
  const sum = (of: (producer: (typeof roots)[number]) => number): number =>
    roots.reduce((total, one) => total + of(one), 0);
  const share = sum(({ count }) => count) / sum(({ master }) => master.count ?? Number.NaN);
  if (!(share > 0)) return [];
  const leftMs = Math.ceil((uptimeMs() * (1 - share)) / share / 1000) * 1000;
  const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  return [
    `[${bar}] ${Math.floor(share * 100)}%`,
    `${leftMs > 120_000 ? `${Math.round(leftMs / 60_000)}m` : `${leftMs / 1000}s`} left`,
  ];
}

/** Shows one line of figures, unless the events themselves are scrolling past on the same screen. */
export function showProgress(controls: Controls, terminal: Terminal): void {
  const { simulation, runner, sinks, actualRate } = controls;
  const statuses = sinks.status().filter(({ port }) => port === undefined);
  if (process.stdout.isTTY && statuses.some(({ type }) => type === 'stdout')) return;
  const { running, total } = sourceCounts(countedFleets(simulation));
  const parts = [
    ...completion(controls),
    `${grouped(simulation.flow.generated)} events`,
    `${grouped(actualRate())}/s`,
    `${running}/${total} sources`,
  ];
  if (runner.lagMs >= 1000) parts.push(`${grouped(runner.lagMs / 1000)}s behind`);
  for (const { name, state, delivered, failed } of statuses) {
    parts.push(
      `${name}: ${grouped(delivered)} delivered${failed ? `, ${grouped(failed)} failed` : ''}${state === 'ready' ? '' : `, ${state}`}`,
    );
  }
  terminal.progress(parts.join('  '));
}

function reportOf({ simulation, sinks, elapsedMs }: Outcome) {
  const { settings, flow } = simulation;
  return {
    seed: settings.seed,
    start: new Date(settings.startMs).toISOString(),
    generated: flow.generated,
    sinks: sinks.map(({ name, type, offered, delivered, failed, dropped, pending, lastError }) => ({
      ...{ name, type, offered, delivered, failed, dropped, pending },
      lastError,
    })),
    injected: Object.fromEntries(flow.injected),
    elapsedMs: Math.round(elapsedMs),
  };
}

const REPORT = { file: '--report' };

function holdsReport(path: string, size: number): boolean {
  const found = size <= MAX_REPORT_BYTES && tryExactJson(readFileSync(path, 'utf8'));
  return ['seed', 'generated', 'sinks'].every((key) => fieldOf(found, key) !== undefined);
}

/** Fails now, and not after a long run, if the report could not be written. It may replace an earlier report. */
export function prepareReport({ report: path, overwrite }: Settings): void {
  if (path === undefined || path.startsWith('/dev/')) return;
  writing(path, REPORT, () => {
    mkdirSync(dirname(path), { recursive: true });
    const found = statSync(path, { throwIfNoEntry: false });
    accessSync(found ? path : dirname(path), constants.W_OK);
    if (found?.isDirectory()) throw new InputError(`${path} is a folder; name a file`, REPORT);
    if (found?.size && !overwrite && !holdsReport(path, found.size)) {
      throw new InputError(`${path} exists and is not a report; choose another path, or add --overwrite`, REPORT);
    }
  });
}

function prose({ seed, start, generated, sinks, injected, elapsedMs }: ReturnType<typeof reportOf>): string {
  const counted = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .flatMap(([name, count]) => (count > 0 || name === 'delivered' ? `${grouped(count)} ${name}` : []))
      .join(', ');
  return [
    `${grouped(generated)} events in ${(elapsedMs / 1000).toFixed(1)}s. To repeat them: --seed ${seed} --start ${start}`,
    ...(Object.keys(injected).length > 0 ? [`  injected: ${counted(injected)}`] : []),
    ...sinks
      .filter(({ type, delivered }) => type !== 'data-port' || delivered > 0)
      .map(
        ({ name, delivered, failed, dropped, pending }) =>
          `  ${name}: ${counted({ delivered, failed, dropped, pending })}`,
      ),
  ].join('\n');
}

/** Writes the report, shows the summary, and gives the exit code. Throws what ended the run early. */
export function finish(outcome: Outcome, reportPath: string | undefined, terminal: Terminal): number {
  const report = reportOf(outcome);
  terminal.progress('');
  const pipeClosed = outcome.sinks.some(
    ({ type, state, dropped }) => type === 'stdout' && (state === 'finished' || dropped > 0),
  );
  if (!pipeClosed || outcome.undelivered) terminal.tell(prose(report), 'summary', report);
  if (reportPath !== undefined)
    writing(reportPath, REPORT, () => writeFileSync(reportPath, `${JSON.stringify(report, null, 2)}\n`));
  if (outcome.error !== undefined) throw outcome.error;
  return outcome.undelivered ? EXIT.failed : EXIT.done;
}
