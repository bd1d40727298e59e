// From the user's settings to what the engine and delivery take.
import { randomInt } from 'node:crypto';
import { InputError } from '../core/errors.ts';
import { DEFAULT_ROWS, scaled } from '../core/rows.ts';
import { parseTime } from '../core/units.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Pace } from '../engine/runner.ts';
import type { RunSettings } from '../engine/settings.ts';
import type { OutputDefaults } from '../importers/importer.ts';
import type { Schema } from '../schema/model.ts';
import type { Settings } from './settings.ts';
import { type Environment, sinksFromEnv } from './sink-fibber.ts';
import { readSinks } from './sinks.ts';

export const DEFAULT_PORTS = { port: 4000, mgmtPort: 4001, apiPort: 3000 } as const;
export const LOOPBACK = '127.0.0.1';

/** `live` is the daemon, which follows the clock and opens ports. `bounded` is `generate`. */
export type Mode = 'live' | 'bounded';

/** Milliseconds from the start to a flag's time, in which `+1h` counts from the start and `-1h` from now. */
function sinceStart(time: string, startMs: number, nowMs: number): number {
  return (parseTime(time, time.startsWith('+') ? startMs : nowMs) ?? startMs) - startMs;
}

export function runSettingsOf(settings: Settings, schema: Schema, mode: Mode, nowMs: number): RunSettings {
  const startMs = parseTime(settings.start ?? 'now', nowMs) as number;
  return {
    seed: settings.seed ?? schema.seed ?? randomInt(2 ** 47),
    startMs,
    ...(settings.since !== undefined && { sinceMs: sinceStart(settings.since, startMs, nowMs) }),
    locales: settings.locale,
    rows: settings.rows && scaled(settings.rows, settings.scale),
    defaultRows: mode === 'bounded' && settings.until === undefined ? DEFAULT_ROWS : undefined,
    ids: settings.ids,
    eventtime: settings.noeventtime ? false : undefined,
    edgeCases: settings.edgeCases,
    dummySources: settings.dummySources,
    defaultIntervalMs: settings.defaultInterval,
    intervalMs: settings.interval,
    rate: settings.rate === 'max' ? undefined : settings.rate,
    startStopped: settings.noStart,
    noise: settings.noise ? { chance: settings.noise } : undefined,
    shard: settings.shard,
  };
}

/** The time at which `--until` ends the run, in milliseconds since its start. */
export function endOf({ until }: Settings, startMs: number, nowMs: number): number | undefined {
  if (until === undefined) return undefined;
  const endMs = sinceStart(until, startMs, nowMs);
  if (endMs > 0) return endMs;
  throw new InputError(`${until} is not after the start, ${new Date(startMs).toISOString()}; set --start too`, {
    file: '--until',
  });
}

/**
 * At the clock's own speed a past start is caught up at full speed. With `--speed`, and for a start in the future,
 * the start is due now.
 */
export function paceOf(settings: Settings, mode: Mode, startMs: number, nowMs: number): Pace {
  const speed = mode === 'bounded' || settings.rate === 'max' ? Number.POSITIVE_INFINITY : (settings.speed ?? 1);
  const originMs = settings.speed === undefined ? Math.min(startMs, nowMs) : nowMs;
  // A run that starts now gets exactly its timeout of event time, however long the sinks took to connect.
  const begunMs = settings.start === undefined ? originMs : nowMs;
  const deadlineMs = settings.timeout === undefined ? undefined : (speed === 1 ? begunMs : nowMs) + settings.timeout;
  return { speed, originMs, deadlineMs, steered: mode === 'live' };
}

/** An imported schema's own format and path count only as far as the user has chosen neither. */
export function withOutputDefaults(settings: Settings, env: Environment, output?: OutputDefaults): Settings {
  const { out, to, sinkConfig, format, csv, pretty } = settings;
  if (!output || (out ?? to ?? sinkConfig) !== undefined || sinksFromEnv(env, {}).length > 0) return settings;
  if (format || csv || pretty || (output.urls && settings.model)) return settings;
  return { ...settings, out: output.path, format: output.format, to: output.urls && [...output.urls] };
}

/** `expectedRows` is the mean number of events of a Master, which `--files` divides. */
export function sinksOf(
  settings: Settings,
  mode: Mode,
  env: Environment,
  expectedRows: number | undefined,
): SinkSpec[] {
  const { pretty, files, overwrite, model, port = DEFAULT_PORTS.port, host } = settings;
  const given = Object.entries({ pretty, files, overwrite, master: model, expected_rows: expectedRows });
  return readSinks({
    ...{ urls: settings.to, out: settings.out, configFile: settings.sinkConfig, env },
    defaults: {
      format: settings.csv ? 'csv' : (settings.format ?? (pretty ? 'json' : undefined)),
      options: Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    },
    dataPort: mode === 'live' && port !== 'off' ? { port, host } : undefined,
  });
}
