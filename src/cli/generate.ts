import type { Settings } from '../config/settings.ts';
import { watchFiles } from '../control/watch.ts';
import { InputError } from '../core/errors.ts';
import type { Outcome, Surroundings } from '../daemon.ts';
import { type CliCommand, EVENT_SETTINGS, EXIT, OUTPUT_SETTINGS, schemaPath } from './command.ts';
import { raiseInliningLimit } from './inlining.ts';
import { finish, prepareReport, showProgress } from './summary.ts';
import type { Terminal } from './terminal.ts';
import { validateRun } from './validate.ts';

async function generateOnce(
  path: string,
  settings: Settings,
  surroundings: Surroundings,
  terminal: Terminal,
): Promise<Outcome & { isValid: boolean }> {
  const { Daemon } = await import('../daemon.ts');
  const daemon = await Daemon.open(path, { ...settings, watch: false }, 'bounded', surroundings);
  const conclude = settings.validate && (await validateRun(daemon.controls.simulation, settings, terminal));
  raiseInliningLimit();
  const outcome = await daemon.run();
  const { schedule } = outcome.simulation;
  const cutShort =
    surroundings.stop.aborted || (settings.until ?? settings.replay) !== undefined || outcome.error !== undefined;
  for (const { master, count, complete, fleet } of cutShort ? [] : schedule.producers) {
    if (master.count === undefined || count >= master.count || !(complete || fleet.running === 0)) continue;
    const cause = fleet.running === 0 ? 'all its sources have failed or ended' : 'the events that it refers to ran out';
    surroundings.log.warn(`"${master.info.name}" got ${count} of ${master.count} events, because ${cause}`);
  }
  return { ...outcome, isValid: !conclude || outcome.error !== undefined || conclude() };
}

/** Generates again after each save. Seed and start stay, so only what was edited changes. */
async function preview(path: string, given: Settings, surroundings: Surroundings, terminal: Terminal): Promise<number> {
  let settings = given;
  let files = [path];
  const show = async (): Promise<void> => {
    try {
      const outcome = await generateOnce(path, settings, surroundings, terminal);
      const { program, settings: used } = outcome.simulation;
      const seed = given.seed ?? (program.schema.seed === undefined ? used.seed : undefined);
      settings = { ...given, seed, start: String(used.startMs), overwrite: true };
      files = [path, ...program.schema.files];
      finish(outcome, settings.report, terminal);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      terminal.problems(error);
    }
  };
  // Watching begins first, so that a save during the first run is not missed.
  const first = show();
  await Promise.all([
    first,
    watchFiles(
      () => files,
      () => first.then(show),
      surroundings.clock,
      surroundings.stop,
    ),
  ]);
  return EXIT.done;
}

export const generate: CliCommand = {
  name: 'generate',
  args: '[schema]',
  summary: 'Write a fixed number of events at full speed, on a virtual clock: 10 of each Master unless told otherwise.',
  settings: [...EVENT_SETTINGS, 'since', ...OUTPUT_SETTINGS, 'validate'],
  examples: [
    'generate fleet.yaml',
    'generate fleet.yaml --rows 1000000 -o readings.parquet',
    'generate fleet.yaml --seed 42 --start 2026-01-01 --until +1h -f csv',
    'generate fleet.yaml --watch -f table',
  ],
  async run([argument], settings, { clock, terminal, env, trapSignals }) {
    const path = schemaPath(argument, settings);
    prepareReport(settings);
    const surroundings: Surroundings = {
      ...{ clock, env, log: terminal, ...trapSignals() },
      onProgress: (controls) => showProgress(controls, terminal),
    };
    if (settings.watch && (settings.replay ?? settings.checkpoint) !== undefined)
      throw new InputError('cannot be combined with --replay or --checkpoint; keep one', { file: '--watch' });
    if (settings.watch) return preview(path, settings, surroundings, terminal);
    const outcome = await generateOnce(path, settings, surroundings, terminal);
    const code = finish(outcome, settings.report, terminal);
    return outcome.isValid ? code : EXIT.failed;
  },
};
