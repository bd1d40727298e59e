import type { Settings } from '../config/settings.ts';
import type { Clock } from '../core/clock.ts';
import { InputError } from '../core/errors.ts';
import type { Event } from '../core/event.ts';
import type { Logger } from '../core/log.ts';
import type { Delivery } from '../delivery/delivery.ts';
import type { CloseOptions } from '../delivery/outlet.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { type Destination, type Pace, Runner } from '../engine/runner.ts';
import type { TimedChange } from '../engine/settings.ts';
import type { Simulation } from '../engine/simulation.ts';
import { type Ending, type Header, headerEntry, type Repeat, TRUTH_VERSION } from '../engine/truth/entries.ts';
import type { Builtin } from '../generators/builtin.ts';
import { CheckpointFile, type Mark } from './checkpoint.ts';
import type { EarlierRun } from './earlier.ts';
import { Lease, SAVE_EVERY_MS } from './lease.ts';
import { openTruth, type TruthOutput } from './truth-output.ts';

const PROGRESS_EVERY_MS = 1000;

interface RecorderParts {
  /** The files of the rest of the run, which the log must not replace. */
  readonly inUse: readonly string[];
  readonly settings: Settings;
  readonly simulation: Simulation;
  readonly earlier: EarlierRun | undefined;
  readonly plugins: readonly Builtin[];
  readonly specs: readonly SinkSpec[];
  readonly endMs: number | undefined;
  readonly clock: Clock;
  readonly log: Logger;
  readonly stop: AbortSignal;
}

function headerOf({ simulation, plugins, specs, endMs }: RecorderParts): Header {
  const { seed, startMs, ...settings } = simulation.settings;
  const sinks = specs.filter(({ type }) => !type.tap);
  const isNarrowed = sinks.every(({ masters }) => masters);
  return headerEntry.parse({
    ...{ type: 'header', version: TRUTH_VERSION, seed, start: new Date(startMs).toJSON(), settings },
    until: endMs === undefined ? undefined : startMs + endMs,
    plugins: plugins.map(({ name }) => name),
    masters: isNarrowed ? [...new Set(sinks.flatMap(({ masters }) => masters ?? []))] : undefined,
    schema: simulation.program.schema.resolved,
  });
}

export class Recorder {
  /** Why the log or the checkpoint could not be written. The run is stopped then. */
  failure: unknown;
  readonly #over = new AbortController();
  readonly #parts: RecorderParts;
  readonly #header: Header;
  readonly #truth: TruthOutput | undefined;
  readonly #checkpoint: CheckpointFile | undefined;
  readonly #repeats: readonly Repeat[];
  readonly #lease: Lease;
  /** The position of the first event that this process sends. Those before it are made and discarded. */
  readonly #first: number;
  #runner: Runner | undefined;
  #delivery: Delivery | undefined;
  /** Events that the simulation sent after the point at which this run's output stops. */
  #withheld = 0;
  #acknowledged: number;
  #steps = 0;
  #storedSteps: number;
  #changes = 0;
  #ending: Ending | undefined;

  private constructor(parts: RecorderParts, header: Header, truth: TruthOutput | undefined) {
    const { settings, earlier, clock } = parts;
    const resumed = earlier?.checkpoint;
    this.#parts = parts;
    this.#header = header;
    this.#truth = truth;
    this.#first = resumed?.acknowledged ?? 0;
    this.#acknowledged = this.#first;
    this.#storedSteps = truth?.earlierSteps ?? 0;
    this.#ending = resumed?.ending;
    this.#repeats = resumed ? [...resumed.repeats, { from: resumed.acknowledged, to: resumed.bound.sent }] : [];
    this.#lease = new Lease(resumed?.bound, clock);
    if (settings.checkpoint === undefined) return;
    this.#checkpoint = new CheckpointFile(settings.checkpoint, header, this.#repeats, resumed?.changes ?? []);
  }

  /** Writes nothing yet, so a run that fails to start leaves no files. Throws an InputError. */
  static async open(parts: RecorderParts): Promise<Recorder> {
    const { inUse, settings, earlier, clock, log, stop } = parts;
    const { truth: address, overwrite } = settings;
    const header = earlier?.header ?? headerOf(parts);
    const context = { header, overwrite, storedSteps: earlier?.checkpoint?.truthSteps, clock, log, signal: stop };
    return new Recorder(parts, header, address === undefined ? undefined : await openTruth(address, inUse, context));
  }

  /** Whether lines of the truth log were lost. It is read after `finish`. */
  get undelivered(): boolean {
    return this.#truth?.isStored === false;
  }

  /** Whether the sinks must keep what they find. With nothing acknowledged, `--overwrite` may still replace it. */
  get resuming(): boolean {
    const { earlier, settings } = this.#parts;
    return earlier?.checkpoint !== undefined && !(settings.overwrite && this.#first === 0);
  }

  /** The runner for this run, in place of one that sends straight to `destination`. */
  runnerFor(destination: Destination, delivery: Delivery, pace: Pace): Runner {
    const { simulation, earlier, clock } = this.#parts;
    const { flow } = simulation;
    const truth = this.#truth;
    const recorded: Destination = {
      ...destination,
      accept: earlier || this.#checkpoint ? (event) => this.#pass(event, destination) : destination.accept,
      flush: () => {
        // Sinks are written to only after this turn, so the files are ahead of them.
        truth?.flush();
        if (this.#noteEnding() || this.#lease.isPassedBy(this.#mark)) this.#save();
        destination.flush();
      },
      room: async (signal) => {
        await destination.room(signal);
        await truth?.room(signal);
      },
      checkSteering: () => this.#checkSteering(),
    };
    flow.lastOrdinal = earlier?.ending?.made ?? flow.lastOrdinal;
    if (truth) flow.onInjection = (injection) => this.#writeStep(injection);
    this.#delivery = delivery;
    this.#runner = new Runner(simulation, recorded, clock, { ...pace, ...this.#paceOfEarlier(pace) });
    this.#runner.onChange = (change) => this.#writeChange(change);
    return this.#runner;
  }

  /** Writes the first lines, and from then on keeps the log's progress and the checkpoint up to date. */
  begin(): void {
    const { earlier, log } = this.#parts;
    const isNewLog = this.#truth?.earlierSteps === undefined;
    this.#attempt(() => {
      this.#save();
      if (isNewLog) this.#truth?.write(this.#header);
      for (const one of this.#repeats.slice(isNewLog ? 0 : -1)) this.#truth?.write({ type: 'resume', ...one });
      this.#truth?.flush();
    });
    const repeat = this.#repeats.at(-1);
    if (repeat) log.info(`resuming at event ${repeat.from}; up to ${repeat.to - repeat.from} may repeat`, repeat);
    if (earlier?.log && !earlier.log.end) {
      log.warn(
        `${earlier.log.name} has no last line, so the replay stops at ${new Date(earlier.log.reached).toJSON()}`,
      );
    }
    void this.#keepUp();
  }

  /** Writes the final counts, once the sinks have been drained. */
  async finish(options: CloseOptions): Promise<void> {
    this.#over.abort();
    // Stopped short of what an earlier part may have sent, a run cannot tell where its events end.
    if (this.#ending || !this.#isBehind) this.#attempt(() => this.#writeEnd());
    await this.#truth?.close(options);
    this.#attempt(() => this.#save(true));
  }

  /** For a run that could not start. */
  async abandon(): Promise<void> {
    await this.#truth?.close({ timeoutMs: 0, signal: AbortSignal.abort() });
  }

  get #mark(): Mark {
    const { flow, frontier } = this.#parts.simulation;
    return { sent: flow.sent - this.#withheld, elapsedMs: frontier };
  }

  get #progress(): { time: number; sent: number; acknowledged: number } {
    const { sent, elapsedMs } = this.#mark;
    const delivery = this.#delivery;
    // What a closed pipe never took counts as dropped, and must still be sent on a resume.
    const pipeClosed = delivery?.status().some(({ type, dropped }) => type === 'stdout' && dropped > 0);
    if (delivery && !pipeClosed) this.#acknowledged = this.#first + delivery.acknowledged;
    return { time: this.#parts.simulation.settings.startMs + elapsedMs, sent, acknowledged: this.#acknowledged };
  }

  /** Whether a resumed run has yet to pass all that its earlier parts may have sent or logged. */
  get #isBehind(): boolean {
    return this.#lease.isBehind(this.#mark) || this.#steps < (this.#truth?.earlierSteps ?? 0);
  }

  #attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.failure ??= error;
      this.#runner?.stop();
    }
  }

  async #keepUp(): Promise<void> {
    const { clock } = this.#parts;
    let logged = { counts: '0 0', atMs: clock.now() };
    const update = (): void => {
      this.#save();
      const progress = this.#progress;
      const counts = `${progress.sent} ${progress.acknowledged}`;
      if (counts === logged.counts || clock.now() < logged.atMs + PROGRESS_EVERY_MS || this.#isBehind) return;
      logged = { counts, atMs: clock.now() };
      this.#truth?.write({ type: 'progress', ...progress });
      this.#truth?.flush();
    };
    for (;;) {
      await clock.sleep(SAVE_EVERY_MS, this.#over.signal);
      if (this.#over.signal.aborted) return;
      this.#attempt(update);
    }
  }

  #writeEnd(): void {
    const { generated, injected } = this.#parts.simulation.flow;
    const sinks = this.#delivery?.status().filter(({ port }) => port === undefined);
    this.#truth?.write({
      ...{ type: 'end', ...this.#progress, ...(this.#ending ?? this.#endingNow()), generated },
      injected: Object.fromEntries(injected),
      sinks: sinks?.map(({ name, delivered, failed, dropped }) => ({ name, delivered, failed, dropped })),
    });
    this.#truth?.flush();
  }

  /** What is made again comes at full speed, unless a replay is given a speed. */
  #paceOfEarlier({ speed, originMs }: Pace): Partial<Pace> {
    const { earlier, settings, clock } = this.#parts;
    if (!earlier) return {};
    const { checkpoint, changes: script } = earlier;
    if (!checkpoint) return { script, steered: false, speed: settings.speed ?? Number.POSITIVE_INFINITY };
    return { script, originMs: Math.min(originMs, clock.now() - checkpoint.bound.elapsedMs / speed) };
  }

  #pass(event: Event, destination: Destination): boolean {
    const { simulation, earlier } = this.#parts;
    const position = simulation.flow.sent - 1;
    const log = earlier?.log;
    // Held events that a stop lets out early would come once more, at their proper time, after a resume.
    const isCut = simulation.ended && (log ? !log.end : this.#runner?.interrupted);
    if (!isCut && position < (log?.end?.sent ?? Number.POSITIVE_INFINITY)) {
      return position < this.#first || destination.accept(event);
    }
    this.#withheld++;
    return true;
  }

  #checkSteering(): void {
    if (this.#parts.earlier?.log) throw new InputError('a replay cannot be steered');
    if (this.#isBehind) throw new InputError('the run is catching up with its checkpoint; try again in a moment');
  }

  #writeStep(entry: object): void {
    const truth = this.#truth;
    if (!truth || this.#steps++ < (truth.earlierSteps ?? 0) || truth.write(entry)) return;
    const { flow } = this.#parts.simulation;
    flow.full = true;
    flow.budget = 0;
  }

  async #writeChange(change: TimedChange): Promise<void> {
    const number = this.#changes++;
    if (number >= (this.#parts.earlier?.changes.length ?? 0)) {
      this.#checkpoint?.addChange(change);
      this.#save();
    }
    this.#writeStep({ type: 'change', number, ...change });
    await this.#truth?.settle();
  }

  #endingNow(): Ending {
    const { settings, frontier, next, ended, flow } = this.#parts.simulation;
    return { time: settings.startMs + frontier, made: next < frontier || !ended ? flow.ordinal : undefined };
  }

  /** Gives true once, when the run has come to its own end. */
  #noteEnding(): boolean {
    if (this.#ending || !this.#parts.simulation.ended || this.#runner?.interrupted) return false;
    this.#ending = this.#endingNow();
    return true;
  }

  #save(isLast = false): void {
    if (!this.#checkpoint) return;
    const { acknowledged, sent } = this.#progress;
    if (this.#truth?.isStored) this.#storedSteps = Math.max(this.#storedSteps, this.#steps);
    const isComplete = this.#ending !== undefined && !this.#runner?.interrupted && !this.undelivered;
    const finished = isLast && isComplete && acknowledged === sent;
    const bound = this.#lease.renew(this.#mark, isLast);
    this.#checkpoint.save({ acknowledged, bound, truthSteps: this.#storedSteps, ending: this.#ending, finished });
  }
}
