// `headwater verify`: what arrived, judged against what a truth log says was sent.
import { columnsOf } from '../../core/columns.ts';
import { InputError } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { suggestion } from '../../core/suggest.ts';
import type { Injection } from '../../engine/flow.ts';
import type { TruthLog } from '../../engine/truth/reader.ts';
import type { Builtin } from '../../generators/builtin.ts';
import { type Score, Scorer } from './alerts.ts';
import { Comparison, type Expectations } from './comparison.ts';
import { ID_FIELD, Identity } from './identity.ts';
import { readTruth } from './read-truth.ts';
import { Received } from './received.ts';
import { openRun, type RecordedRun, regenerate } from './regenerate.ts';

interface VerifyOptions extends Expectations {
  /** One log, or one for each shard. */
  readonly truth: readonly string[];
  /** May be empty if there are alerts to score. */
  readonly received: readonly string[];
  readonly alerts?: string;
  /** The kinds of fault that the alerts are meant to find; by default all. */
  readonly kinds?: readonly string[];
  /** The Masters whose events should have arrived; by default all that were sent. */
  readonly masters?: readonly string[];
  /** Top-level fields that the pipeline may add, change or remove. */
  readonly ignoredFields: readonly string[];
  readonly plugins: readonly Builtin[];
}

export interface Verdict extends Partial<Pick<Comparison, 'expected' | 'injected' | 'repeated' | 'unexplained'>> {
  readonly passed: boolean;
  readonly received?: number;
  readonly score?: Score;
  /** What limits this verdict, or may explain it. */
  readonly notes: readonly string[];
}

function checkShards(logs: readonly TruthLog[]): void {
  const runOf = ({ header }: TruthLog): string => toJson([header.seed, header.start, header.settings.shard?.count]);
  for (const [i, log] of logs.entries()) {
    const twin = logs
      .slice(0, i)
      .find(({ header }) => header.settings.shard?.index === log.header.settings.shard?.index);
    const other = runOf(log) === runOf(logs[0]) ? twin : logs[0];
    if (!other) continue;
    const rule = 'several logs must be different shards of one run, with the same --seed and --start';
    throw new InputError(`this does not go with ${other.name}; ${rule}`, { file: log.name });
  }
}

function notesOn(logs: readonly TruthLog[]): string[] {
  const { ids, shard } = logs[0].header.settings;
  const notes = logs.flatMap(({ name, end, acknowledged }) => {
    if (!end)
      return `${name} has no last line: of the events after the first ${acknowledged}, only gaps count as missing`;
    return end.acknowledged < end.sent ? `${name} says that Headwater itself could not deliver some events` : [];
  });
  if (shard && logs.length < shard.count) notes.push(`these are the logs of ${logs.length} of ${shard.count} shards`);
  if (!ids) notes.push('without --ids, events are matched by content: a changed one counts as missing and unknown');
  return notes;
}

function observe(
  run: RecordedRun,
  only: readonly string[] | undefined,
  comparison?: Comparison,
  scorer?: Scorer,
): void {
  const { log } = run;
  const note = (injection: Injection): void => {
    comparison?.noteInjection(injection);
    scorer?.noteInjection(injection);
  };
  // What lies past the log of a killed run has happened only if a later event arrives.
  const inDoubt: Injection[] = [];
  comparison?.turnTo(log);
  regenerate(run, {
    sent(event, master, position) {
      if (only && !only.includes(master.name)) return;
      comparison?.noteSent(event, master, position);
      if (inDoubt.length > 0 && comparison?.isConfirmed) inDoubt.splice(0).forEach(note);
    },
    injected(injection) {
      if (only && !only.includes(injection.id?.replace(/\/\d+\/\d+$/, '') ?? '')) return;
      if (injection.kind === 'clock_skew') comparison?.noteSkew(injection);
      if (log.end || injection.time < log.reached) note(injection);
      else inDoubt.push(injection);
    },
    wantsMore: () => comparison?.wantsMore ?? false,
  });
}

/** Throws an InputError for input that cannot be judged. */
export async function verify(options: VerifyOptions): Promise<Verdict> {
  const logs: TruthLog[] = [];
  for (const address of options.truth) logs.push(await readTruth(address));
  checkShards(logs);
  const runs = logs.map((log) => openRun(log, options.plugins));
  const { header } = logs[0];
  const { masters } = runs[0].simulation;
  const names = masters.map(({ name }) => name);
  const isReloaded = logs.some(({ changes }) => changes.some(({ change }) => change.op === 'reload'));
  const unknown = isReloaded ? undefined : options.masters?.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`there is no Master "${unknown}"${suggestion(unknown, names)}`, { file: '--model' });
  }
  const only = options.masters ?? header.masters;
  const scorer = options.alerts === undefined ? undefined : await Scorer.read(options.alerts, options.kinds);

  const hasIds = Boolean(header.settings.ids) && !options.ignoredFields.includes(ID_FIELD);
  const identity = new Identity(hasIds, names, options.ignoredFields);
  const tables = masters.map(({ type }) => columnsOf(type).map(({ name }) => name));
  const received = new Received(identity, tables);
  for (const address of options.received) await received.read(address);
  received.arrivals.index();
  const comparison = options.received.length > 0 ? new Comparison(received, identity, options) : undefined;
  for (const run of runs) observe(run, only, comparison, scorer);
  const score = scorer?.finish(options.limit);
  if (!comparison) return { passed: true, score, notes: [] };

  comparison.finish();
  const { expected, injected, repeated, unexplained, heardFrom } = comparison;
  const notes = notesOn(logs);
  const silent = (only ?? names).filter((name) => !heardFrom.has(name));
  if (unexplained.missing.count > 0 && silent.length > 0 && heardFrom.size > 0) {
    notes.push(
      `no event of ${silent.join(', ')} arrived; to judge only the rest, add --model ${[...heardFrom].join(',')}`,
    );
  }
  if (unexplained.unknown.count > 0 && heardFrom.size === 0) {
    notes.push(
      'no record matched; is this the log of the same run, and has --ignore-fields all that the pipeline adds?',
    );
  }
  const passed = Object.values(unexplained).every(({ count }) => count === 0);
  return { passed, expected, received: received.arrivals.count, unexplained, injected, repeated, score, notes };
}
