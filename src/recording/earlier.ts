// The earlier run that `--replay` repeats or `--checkpoint` continues.
import { readTruth } from '../analysis/verify/read-truth.ts';
import { runSettingsOf } from '../config/run.ts';
import { longFlag, type SettingName, type Settings } from '../config/settings.ts';
import { InputError, Problems } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { parseTime } from '../core/units.ts';
import type { RunSettings, TimedChange } from '../engine/settings.ts';
import type { ReadSchema } from '../engine/simulation.ts';
import { type Ending, type Header, settingsOf } from '../engine/truth/entries.ts';
import type { TruthLog } from '../engine/truth/reader.ts';
import { recordedSchema } from '../engine/truth/rerun.ts';
import type { Builtin } from '../generators/builtin.ts';
import type { Schema } from '../schema/model.ts';
import { type Checkpoint, readCheckpoint } from './checkpoint.ts';

export interface EarlierRun {
  readonly header: Header;
  readonly read: ReadSchema;
  readonly settings: RunSettings;
  readonly changes: readonly TimedChange[];
  readonly ending: Ending | undefined;
  /** In milliseconds since the start. */
  readonly endMs: number | undefined;
  /** One of these two is set. */
  readonly log?: TruthLog;
  readonly checkpoint?: Checkpoint;
}

/** The flags that decide events, each with the setting that it becomes. */
const DECIDING = {
  ...{ seed: 'seed', rows: 'rows', locale: 'locales', ids: 'ids', noeventtime: 'eventtime', edgeCases: 'edgeCases' },
  ...{ dummySources: 'dummySources', interval: 'intervalMs', rate: 'rate', noStart: 'startStopped', shard: 'shard' },
} as const satisfies Partial<Record<SettingName, keyof RunSettings>>;

/** The flags that ask for other events than the recorded ones. A time such as -7d meant another moment then. */
function contradictions(given: Settings, header: Header, schema: Schema, isResume: boolean): SettingName[] {
  const recorded = settingsOf(header);
  const asked = runSettingsOf(given, schema, 'live', 0);
  const isOtherTime = (text: string | undefined, time: number | undefined, isEnd = false): boolean => {
    if (text === undefined) return false;
    const isRelative = parseTime(text, 0) !== parseTime(text, 1);
    if (isRelative && !(isEnd && text.startsWith('+'))) return !isResume || time === undefined;
    return parseTime(text, recorded.startMs) !== time;
  };
  const names = (Object.keys(DECIDING) as (keyof typeof DECIDING)[]).filter(
    (name) =>
      given[name] !== undefined &&
      asked[DECIDING[name]] !== undefined &&
      toJson(asked[DECIDING[name]]) !== toJson(recorded[DECIDING[name]]),
  );
  const differs: Partial<Record<SettingName, boolean>> = {
    start: isOtherTime(given.start, recorded.startMs),
    until: isOtherTime(given.until, header.until, true),
    noise: given.noise !== undefined && given.noise !== (recorded.noise?.chance ?? 0),
    watch: !isResume && given.watch,
  };
  return [...names, ...(Object.keys(differs) as SettingName[]).filter((name) => differs[name])];
}

/** A run may have been reloaded, so its file may hold the first schema or the last. */
function isSchemaOf({ schema }: ReadSchema, header: Header, changes: readonly TimedChange[]): boolean {
  const reloaded = changes.flatMap(({ change }) => (change.op === 'reload' ? change.schema : [])).slice(-1);
  return [header.schema, ...reloaded].some((one) => toJson(one) === toJson(schema.resolved));
}

/**
 * Undefined for a new run. `current` is the schema at `path`, which a replay may do without. Throws an InputError if
 * the command line asks for other events than were recorded.
 */
export async function findEarlierRun(
  given: Settings,
  plugins: readonly Builtin[],
  path: string,
  current: ReadSchema | undefined,
): Promise<EarlierRun | undefined> {
  const log = given.replay === undefined ? undefined : await readTruth(given.replay);
  const checkpoint = given.checkpoint === undefined ? undefined : readCheckpoint(given.checkpoint);
  const record = log ?? checkpoint;
  if (!record) return undefined;
  const { header, changes } = record;
  const file = log?.name ?? String(given.checkpoint);
  if (checkpoint?.finished) {
    const done = `this run has finished, with all ${checkpoint.acknowledged} events delivered`;
    throw new InputError(`${done}; remove the file to start a new one`, { file });
  }

  const recorded = recordedSchema(header, file, plugins);
  const read = { ...recorded, schema: { ...recorded.schema, files: current?.schema.files ?? [] } };
  const problems = new Problems();
  const mend = log ? 'leave it out' : `undo that to resume, or remove ${file} to start anew`;
  current?.problems.throwIfAny();
  if (current && !isSchemaOf(current, header, changes)) {
    problems.add(`this schema has changed since the run in ${file}; ${mend}`, { file: path });
  }
  for (const name of contradictions(given, header, read.schema, !log)) {
    problems.add(`this would change the events of the run in ${file}; ${mend}`, { file: longFlag(name) });
  }
  problems.throwIfAny();

  const settings = settingsOf(header);
  const ending = log ? (log.end ?? { time: log.reached }) : checkpoint?.ending;
  const endTime = ending?.time ?? header.until;
  const endMs = endTime === undefined ? undefined : endTime - settings.startMs;
  return { header, read, settings, changes, ending, endMs, log, checkpoint };
}
