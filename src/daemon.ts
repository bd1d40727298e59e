// The only wiring: builds the parts of a run, starts them, and stops them in reverse.

import { readSchemaFile } from './analysis/load-schema.ts';
import { filesInUse } from './config/files-in-use.ts';
import {
  DEFAULT_PORTS,
  endOf,
  LOOPBACK,
  type Mode,
  paceOf,
  runSettingsOf,
  sinksOf,
  withOutputDefaults,
} from './config/run.ts';
import type { Settings } from './config/settings.ts';
import type { Environment } from './config/sink-fibber.ts';
import { checkTolerance, fitNoise } from './config/tolerance.ts';
import { Access } from './control/access.ts';
import type { Controls } from './control/controls.ts';
import { Monitor } from './control/monitor.ts';
import { watchFiles } from './control/watch.ts';
import type { Clock } from './core/clock.ts';
import { formatProblem, InputError, messageOf } from './core/errors.ts';
import type { Logger } from './core/log.ts';
import { Delivery } from './delivery/delivery.ts';
import type { SinkStatus } from './delivery/outlet.ts';
import type { SinkSpec } from './delivery/spec.ts';
import { type Applied, type Destination, Runner } from './engine/runner.ts';
import { type ReadSchema, Simulation } from './engine/simulation.ts';
import { loadPlugins } from './generators/plugins.ts';
import type { Recorder } from './recording/recorder.ts';
import type { Crew } from './workers/crew.ts';

/** How long the sinks get in all after a stop, and how long they may go without progress after a complete run. */
const DRAIN_AFTER_STOP_MS = 10_000;
const DRAIN_PATIENCE_MS = 30_000;

export interface Surroundings {
  readonly clock: Clock;
  readonly log: Logger;
  readonly env: Environment;
  /** Stop generating, and drain the sinks. */
  readonly stop: AbortSignal;
  /** Give up on what is undelivered. */
  readonly quit: AbortSignal;
  /** Called once a second while events are made. */
  onProgress?(controls: Controls): void;
}

export type Ports = Record<'data' | 'management' | 'api', number | null>;

export interface Outcome {
  readonly simulation: Simulation;
  readonly sinks: readonly SinkStatus[];
  readonly elapsedMs: number;
  /** Whether any event failed or was left pending. */
  readonly undelivered: boolean;
  /** What ended the run early, such as an expression that failed. The sinks were drained all the same. */
  readonly error?: unknown;
}

/** The mean number of events of a Master, if each has a count. */
function expectedRows({ program, settings }: Simulation): number | undefined {
  const counts = program.masters.filter(({ setting }) => !setting.parent).map(({ count }) => count ?? Number.NaN);
  const mean = counts.reduce((sum, count) => sum + count, 0) / counts.length / (settings.shard?.count ?? 1);
  return Number.isNaN(mean) ? undefined : Math.ceil(mean);
}

/** One run, of `run` or of `generate`. */
export class Daemon {
  readonly ports: Ports = { data: null, management: null, api: null };
  readonly controls: Controls;
  #path: string;
  #isNative: boolean;
  readonly #settings: Settings;
  readonly #surroundings: Surroundings;
  readonly #delivery: Delivery;
  readonly #monitor: Monitor;
  readonly #recorder: Recorder | undefined;
  readonly #crew: Crew | undefined;
  readonly #closers: (() => void | Promise<void>)[] = [];
  #specs: readonly SinkSpec[];

  private constructor(parts: Parts) {
    const { simulation, delivery, settings, mode, surroundings } = parts;
    const { clock, log } = surroundings;
    this.#path = parts.path;
    this.#isNative = parts.isNative;
    this.#settings = settings;
    this.#surroundings = surroundings;
    this.#delivery = delivery;
    this.#specs = parts.specs;
    this.#recorder = parts.recorder;
    const begunMs = clock.now();
    const direct: Destination = {
      accept: (event) => delivery.accept(event),
      flush: () => delivery.flush(),
      room: (signal) => delivery.room(signal),
      setMasters: (masters) => delivery.setMasters(masters),
      checkRules: (rules) => checkTolerance(rules, this.#specs),
    };
    const crew =
      parts.Crew &&
      new parts.Crew(settings.workers ?? 1, simulation, delivery, () => this.#specs, settings.plugin ?? []);
    const destination = crew?.before(direct) ?? direct;
    this.#crew = crew;
    const pace = { ...paceOf(settings, mode, simulation.settings.startMs, begunMs), endMs: parts.endMs };
    const runner =
      parts.recorder?.runnerFor(destination, delivery, pace) ?? new Runner(simulation, destination, clock, pace);
    simulation.schedule.onSwitch = (...notice) => (crew ?? delivery).sourceChanged(...notice);
    this.#monitor = new Monitor(simulation, runner, clock, log);
    this.ports.data = delivery.status().find(({ port }) => port !== undefined)?.port ?? null;
    this.controls = {
      ...{ simulation, runner },
      sinks: {
        status: () => delivery.status(),
        add: (spec) => this.#addSink(spec),
        remove: (name) => this.#removeSink(name),
      },
      schemaFile: {
        path: () => this.#path,
        isNative: () => this.#isNative,
        follow: (path) => {
          this.#isNative = true;
          this.#path = path;
        },
      },
      actualRate: () => this.#monitor.rate,
      uptimeMs: () => clock.now() - begunMs,
      reload: () => this.#reload(),
    };
  }

  /** Loads the schema, connects the sinks and opens the ports. Throws an InputError before any event is made. */
  static async open(path: string, given: Settings, mode: Mode, surroundings: Surroundings): Promise<Daemon> {
    const { clock, log, env, stop } = surroundings;
    const plugins = await loadPlugins(given.plugin ?? []);
    const file = path === given.replay ? undefined : await readSchemaFile(path, given);
    for (const warning of file?.imported.warnings ?? []) log.warn(formatProblem(warning));
    const settings = file ? withOutputDefaults(given, env, file.imported.output) : given;
    const isRecorded = (given.truth ?? given.replay ?? given.checkpoint) !== undefined;
    const recording = isRecorded ? await import('./recording/index.ts') : undefined;
    const earlier = await recording?.findEarlierRun(given, plugins, path, file);
    const read = earlier?.read ?? (file as ReadSchema);
    // The run starts now, so whatever is loaded later makes the first events late.
    if (mode === 'live' && settings.apiPort !== 'off') await import('./control/http/server.ts');
    const nowMs = clock.now();
    const asked = earlier?.settings ?? runSettingsOf(settings, read.schema, mode, nowMs);
    const noise = earlier ? asked.noise : asked.noise && fitNoise(asked, sinksOf(settings, mode, env, 0), log);
    const simulation = new Simulation(read, { ...asked, noise }, plugins);
    for (const warning of simulation.program.warnings) log.warn(formatProblem(warning));
    if (mode === 'bounded' && simulation.masters.length === 0) {
      throw new InputError(
        'this schema has no Master, so there is nothing to send; add one, or "emit: true" to a Ref',
        { file: path },
      );
    }
    const endMs = earlier ? earlier.endMs : endOf(settings, asked.startMs, nowMs);
    const specs = sinksOf(settings, mode, env, expectedRows(simulation));
    checkTolerance(simulation.faults.rules, specs);
    const inUse = filesInUse(settings, [path, ...read.schema.files], specs);
    const parts = { path, settings, mode, surroundings, simulation, specs, endMs };
    const recorder = await recording?.Recorder.open({ ...parts, inUse, earlier, plugins, clock, log, stop });
    const context = { masters: simulation.masters, clock, log, signal: stop, resuming: recorder?.resuming };
    const delivery = await Delivery.open(specs, context).catch(async (error) => {
      await recorder?.abandon();
      throw error;
    });
    const threads = (settings.workers ?? 1) > 1 ? await import('./workers/crew.ts') : undefined;
    const daemon = new Daemon({
      ...parts,
      isNative: file?.imported.format === 'native',
      delivery,
      recorder,
      Crew: threads?.Crew,
    });
    try {
      if (mode === 'live') await daemon.#openPorts();
    } catch (error) {
      await daemon.#closePorts();
      await daemon.#crew?.finish();
      await delivery.close({ timeoutMs: 0, signal: AbortSignal.abort() });
      await recorder?.abandon();
      throw error;
    }
    return daemon;
  }

  /** Makes events until the run is complete or stopped, then drains the sinks and closes everything. */
  async run(): Promise<Outcome> {
    const { stop, onProgress } = this.#surroundings;
    const { simulation, runner } = this.controls;
    const over = new AbortController();
    const helpers = [this.#monitor.run(() => onProgress?.(this.controls), over.signal)];
    if (this.#settings.watch) helpers.push(this.#watch(over.signal));
    this.#recorder?.begin();
    if (stop.aborted) runner.stop();
    stop.addEventListener('abort', () => runner.stop(), { signal: over.signal });
    void this.#delivery.ended.then(() => runner.stop());

    const thrown = await runner.run().catch((error) => error);
    const failure = await this.#crew?.finish();
    await this.#drain(over.signal);
    const error = thrown ?? failure ?? this.#recorder?.failure;
    over.abort();
    await Promise.all(helpers);
    await this.#closePorts();
    const undelivered = this.#delivery.undelivered || Boolean(this.#recorder?.undelivered);
    return { simulation, sinks: this.#delivery.finalStatus(), elapsedMs: this.controls.uptimeMs(), undelivered, error };
  }

  async #openPorts(): Promise<void> {
    const { host = LOOPBACK, token, mgmtPort = DEFAULT_PORTS.mgmtPort } = this.#settings;
    const { log } = this.#surroundings;
    const access = new Access(host, token);
    if (mgmtPort !== 'off') {
      const { ManagementPort } = await import('./control/management-port.ts');
      const management = new ManagementPort(this.controls, access, log);
      this.#closers.push(() => management.close());
      this.ports.management = await management.open(mgmtPort);
    }
    const { apiPort = DEFAULT_PORTS.apiPort, cors: origins = [], plugin: plugins = [] } = this.#settings;
    if (apiPort !== 'off') {
      const { HttpPort } = await import('./control/http/server.ts');
      const http = new HttpPort({ ...this.#surroundings, controls: this.controls, access, origins, plugins });
      this.#closers.push(() => http.close());
      this.ports.api = await http.open(apiPort);
    }
    const steerable = this.ports.management !== null || this.ports.api !== null;
    if (steerable && access.drawnToken) {
      log.warn(`${host} is not loopback, so steering needs this token; set HEADWATER_TOKEN to choose one`, {
        token: access.drawnToken,
      });
    }
  }

  async #closePorts(): Promise<void> {
    for (const close of this.#closers.splice(0).reverse()) await close();
  }

  /** After a stop the sinks get a fixed time, also when the stop comes while they drain. */
  async #drain(over: AbortSignal): Promise<void> {
    const { clock, stop, quit } = this.#surroundings;
    const { drainTimeout, timeout } = this.#settings;
    const late = new AbortController();
    const countDown = (): void => void clock.sleep(drainTimeout ?? DRAIN_AFTER_STOP_MS, over).then(() => late.abort());
    if (stop.aborted || (timeout !== undefined && this.controls.uptimeMs() >= timeout)) countDown();
    else stop.addEventListener('abort', countDown, { signal: over });
    await this.#delivery.close({
      timeoutMs: drainTimeout ?? DRAIN_PATIENCE_MS,
      signal: AbortSignal.any([quit, late.signal]),
    });
    // The log's last line tells what the sinks have lost, so it gets time of its own.
    await this.#recorder?.finish({ timeoutMs: drainTimeout ?? DRAIN_AFTER_STOP_MS, signal: quit });
  }

  async #reload(): Promise<Applied> {
    const { runner, simulation } = this.controls;
    const read = await readSchemaFile(this.#path, this.#isNative ? { from: 'native' } : this.#settings);
    const applied = await runner.steer(() => simulation.prepareReload(read));
    for (const warning of simulation.program.warnings) this.#surroundings.log.warn(formatProblem(warning));
    return applied;
  }

  #watch(over: AbortSignal): Promise<void> {
    const { clock, log } = this.#surroundings;
    const reload = (): Promise<void> =>
      this.#reload().then(
        ({ time }) => log.info('reloaded', { time }),
        (error) => log.error(`the schema was not reloaded:\n${messageOf(error)}`),
      );
    return watchFiles(() => [this.#path, ...this.controls.simulation.program.schema.files], reload, clock, over);
  }

  async #addSink(spec: SinkSpec): Promise<void> {
    checkTolerance(this.controls.simulation.faults.rules, [spec]);
    const add = async (): Promise<void> => {
      await this.#delivery.add(spec);
      this.#specs = [...this.#specs, spec];
    };
    await (this.#crew?.whilePaused(add) ?? add());
  }

  async #removeSink(name: string): Promise<SinkStatus> {
    const status = await this.#delivery.remove(name);
    this.#specs = this.#specs.filter((spec) => spec.name !== name);
    return status;
  }
}

interface Parts {
  readonly path: string;
  readonly isNative: boolean;
  readonly settings: Settings;
  readonly mode: Mode;
  readonly surroundings: Surroundings;
  readonly simulation: Simulation;
  readonly delivery: Delivery;
  readonly specs: readonly SinkSpec[];
  readonly endMs: number | undefined;
  readonly recorder: Recorder | undefined;
  /** Loaded only for `--workers`. */
  readonly Crew: typeof Crew | undefined;
}
