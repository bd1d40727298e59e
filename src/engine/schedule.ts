// Wires a compiled program to fleets, producers and tracks: at the start, and again after each reload.

import type { Master } from '../compiler/master.ts';
import type { Program } from '../compiler/program.ts';
import { entryOf } from '../core/collections.ts';
import { InputError } from '../core/errors.ts';
import type { Pacing } from '../schema/model.ts';
import { Arrivals } from './arrivals.ts';
import { Children } from './children.ts';
import { Failures } from './failures.ts';
import type { HeldEvents } from './faults/held.ts';
import { FaultStage } from './faults/stage.ts';
import { Fleet, RUNNING, STOPPED } from './fleet.ts';
import type { Flow, Track } from './flow.ts';
import { Grid, type Ticker } from './grid.ts';
import { Producer } from './producer.ts';
import { Profile } from './profile.ts';
import { DEFAULT_INTERVAL_MS, type RunSettings } from './settings.ts';
import { Timers } from './timers.ts';

/** A grid, with the pacing that its schema gave it. */
interface Paced {
  readonly grid: Grid;
  readonly pacing: Pacing | undefined;
  /** The Master's, unless it is the grid of a fleet's failures. */
  readonly producer?: Producer;
  profile?: Profile;
}

const constantMs = (pacing: Pacing | undefined): number | undefined =>
  pacing?.kind === 'constant' ? pacing.intervalMs : undefined;

export class Schedule {
  /** In the order in which they run within one millisecond. */
  tracks: Track[] = [];
  /** In the order of the program's Masters. */
  producers: Producer[] = [];
  /** Those that commands can steer: the Sources, and then the Masters that have none. */
  fleets: Fleet[] = [];
  onSwitch: ((master: number, source: number, running: boolean) => void) | undefined;
  readonly #settings: RunSettings;
  readonly #flow: Flow;
  readonly #held: HeldEvents;
  readonly #faults: FaultStage;
  readonly #timers = new Timers();
  // By name. Entries stay after a reload removes their record, so that ids do not repeat if it comes back.
  readonly #allFleets = new Map<string, Fleet>();
  readonly #allProducers = new Map<string, Producer>();
  #grids = new Map<string, Paced>();
  #arrivals = new Map<string, Arrivals>();

  constructor(settings: RunSettings, flow: Flow, held: HeldEvents) {
    this.#settings = settings;
    this.#flow = flow;
    this.#held = held;
    this.#faults = new FaultStage(flow, held, ({ fleet }, slot) => {
      for (const producer of this.producers) if (producer.fleet === fleet) producer.forget(slot);
    });
  }

  /** Nothing will happen without a live change: no source runs or is due to, and no child waits. */
  get dormant(): boolean {
    const idle = ({ lineage, finished, fleet }: Producer): boolean =>
      lineage ? lineage.waiting.isEmpty : finished || fleet.running === 0;
    return this.#timers.next === Number.POSITIVE_INFINITY && this.producers.every(idle);
  }

  /** Events a second from the Masters that have a constant interval or a load profile, as things stand. */
  get targetRate(): number {
    const rateOf = ({ grid, producer }: Paced): number =>
      producer && !producer.finished && grid.intervalMs > 0 ? (1000 * grid.fleet.running) / grid.intervalMs : 0;
    return [...this.#grids.values()].reduce((sum, paced) => sum + rateOf(paced), 0);
  }

  /** Undefined where the interval is an expression, or the Master is a child. */
  intervalOf(master: string): number | undefined {
    return this.#grids.get(master)?.grid.intervalMs;
  }

  install(program: Program, masterIndexOf: (name: string) => number, time: number): void {
    const [grids, arrivals] = [this.#grids, this.#arrivals];
    this.#grids = new Map();
    this.#arrivals = new Map();
    const fleets = new Map<string, Fleet>();
    this.producers = program.masters.map((master) => {
      const fleet = this.#fleetOf(master, fleets, time);
      const { name } = master.info;
      const make = () => new Producer(master, fleet, masterIndexOf(name), this.#flow, this.#faults);
      const producer = entryOf(this.#allProducers, name, make);
      producer.adopt(master, fleet);
      producer.children = [];
      return producer;
    });
    for (const fleet of fleets.values())
      fleet.listeners = [{ switched: (slot, running) => this.#announce(fleet, slot, running) }];
    const failures = [...fleets.values()].flatMap((fleet) => this.#failureTrack(fleet, grids, time) ?? []);
    const masters = this.producers.map((producer) => this.#masterTrack(producer, grids, arrivals, time));
    this.tracks = [this.#held, this.#timers, ...failures, ...masters];
    this.#listProfiles();
    const steerable = new Set(
      this.producers.filter(({ master }) => !master.setting.emitsRef).map(({ fleet }) => fleet),
    );
    this.fleets = [...steerable].sort((a, b) => Number(!a.pool) - Number(!b.pool));
  }

  /** Lets `ref()` work out the past events of plain Masters, where it would otherwise have to keep them. */
  planHistories(): void {
    const plain = new Set<string>();
    for (const producer of this.producers) {
      const { master, fleet } = producer;
      const { needs, definition, setting } = master;
      const paced = this.#grids.get(definition.name);
      const steady =
        !fleet.definition?.failure &&
        !this.producers.some((other) => other.fleet === fleet && (other.master.until || other.master.deletes));
      const independent =
        !needs.prev && !needs.cells && !needs.shared && [...needs.masters].every((name) => plain.has(name));
      if (paced && !paced.profile && steady && independent && !master.when) {
        plain.add(definition.name);
        setting.state.history.recomputeWith(producer.recomputer(paced.grid));
      } else {
        setting.state.history.keep(definition.retain);
      }
    }
  }

  /** Before a live change, after which an event's number no longer tells its source and time. */
  keepHistories(): void {
    // Later Masters first: working out their events still needs all of the earlier ones'.
    for (const { master } of this.producers.toReversed()) master.setting.state.history.keep(master.definition.retain);
  }

  /** The grids that `-i` and `--rate` set. Throws an InputError if no Master has one. */
  #steerable(withProfiles: boolean): Paced[] {
    const paced = [...this.#grids.values()].filter(
      ({ pacing, profile }) => constantMs(pacing) !== 0 && (withProfiles || !profile),
    );
    if (paced.some(({ producer }) => producer)) return paced;
    throw new InputError('no Master has a constant interval to replace; use --speed, or change the pace in the schema');
  }

  checkPace(op: 'interval' | 'rate'): void {
    this.#steerable(op === 'rate');
  }

  /** Gives how many Masters it applies to. */
  setInterval(intervalMs: number, time: number): number {
    const paced = this.#steerable(false);
    for (const { grid } of paced) grid.setInterval(intervalMs, time);
    return paced.filter(({ producer }) => producer).length;
  }

  /** Scales all intervals alike, so that the sources now running make `perSecond` events. It ends load profiles. */
  setRate(perSecond: number, time: number): number {
    const paced = this.#steerable(true);
    const intervalOf = ({ grid, profile }: Paced): number => (profile ? this.#defaultMs : grid.intervalMs);
    const active = paced.filter(({ producer }) => producer && !producer.finished);
    const running = active.some(({ grid }) => grid.fleet.running > 0);
    const rate = active.reduce(
      (sum, one) => sum + (1000 * (running ? one.grid.fleet.running : one.grid.fleet.size)) / intervalOf(one),
      0,
    );
    for (const one of rate > 0 ? paced : []) {
      one.grid.setInterval(Number(((intervalOf(one) * rate) / perSecond).toPrecision(15)), time);
      one.profile = undefined;
    }
    this.#listProfiles();
    return active.length;
  }

  get #defaultMs(): number {
    return this.#settings.defaultIntervalMs ?? DEFAULT_INTERVAL_MS;
  }

  #listProfiles(): void {
    const profiles = [...this.#grids.values()].flatMap(({ profile }) => profile ?? []);
    this.tracks = [...profiles, ...this.tracks.filter((track) => !(track instanceof Profile))];
  }

  #announce(fleet: Fleet, slot: number, running: boolean): void {
    if (!this.onSwitch) return;
    for (const producer of this.producers) {
      if (producer.fleet === fleet) this.onSwitch(producer.masterIndex, fleet.indexAt(slot), running);
    }
  }

  #fleetOf(master: Master, installed: Map<string, Fleet>, time: number): Fleet {
    const { source, parent, emitsRef } = master.setting;
    if (parent) return this.#fleetOf(parent, installed, time);
    const name = source?.definition.name ?? master.info.name;
    return entryOf(installed, name, () => {
      const fleet = entryOf(this.#allFleets, name, () => new Fleet(name, this.#timers));
      const size = source?.size() ?? (emitsRef ? 1 : (this.#settings.dummySources ?? 1));
      fleet.adopt(source, size, this.#settings.startStopped && !emitsRef ? STOPPED : RUNNING, time);
      return fleet;
    });
  }

  /** The earlier grid if there is one, so that its phase and any interval set live are kept. */
  #grid(
    name: string,
    fleet: Fleet,
    pacing: Pacing | undefined,
    older: Paced | undefined,
    time: number,
    makeTicker: () => Ticker,
  ): Paced {
    const stated = constantMs(pacing);
    const intervalMs = stated === 0 ? 0 : (this.#settings.intervalMs ?? stated ?? this.#defaultMs);
    const reusable = older?.grid.fleet === fleet && older.grid.stagger === (fleet.definition?.stagger ?? false);
    const ticker = reusable ? older.producer : makeTicker();
    const producer = ticker instanceof Producer ? ticker : undefined;
    // No source fails before its first event.
    const grid = reusable ? older.grid : new Grid(fleet, ticker as Ticker, intervalMs, time, producer ? 0 : 1);
    if (reusable && (older.pacing?.kind !== pacing?.kind || constantMs(older.pacing) !== stated))
      grid.setInterval(intervalMs, time);
    const paced = { grid, pacing, producer };
    fleet.listeners.push(grid);
    this.#grids.set(name, paced);
    return paced;
  }

  /** Failures are drawn once per interval of the Source, or else of its first Master with a constant one. */
  #failureTrack(fleet: Fleet, older: ReadonlyMap<string, Paced>, time: number): Track | undefined {
    if (!fleet.definition?.failure) return undefined;
    const ofMasters = this.producers
      .filter((producer) => producer.fleet === fleet)
      .map(({ master }) => master.setting.pacing);
    const pacing = [fleet.definition.pacing, ...ofMasters].find((one) => one?.kind === 'constant');
    const makeTicker = () => new Failures(fleet, String(this.#settings.seed), this.#flow, this.#timers);
    return this.#grid(fleet.name, fleet, pacing, older.get(fleet.name), time, makeTicker).grid;
  }

  #masterTrack(
    producer: Producer,
    grids: ReadonlyMap<string, Paced>,
    arrivals: ReadonlyMap<string, Arrivals>,
    time: number,
  ): Track {
    const { master, fleet } = producer;
    const { name } = master.info;
    const { pacing } = master.setting;
    const parent = this.producers.find((other) => other.master === master.setting.parent);
    fleet.listeners.push(producer);
    producer.lineage = parent && { parent, waiting: producer.lineage?.waiting ?? new Children(producer) };
    if (producer.lineage) {
      parent?.children.push(producer.lineage.waiting);
      return producer.lineage.waiting;
    }
    if (pacing?.kind === 'interval') {
      const older = arrivals.get(name);
      const spreadMs = constantMs(fleet.definition?.pacing) ?? this.#defaultMs;
      const track = older?.fleet === fleet ? older : new Arrivals(fleet, producer, spreadMs, time);
      fleet.listeners.push(track);
      this.#arrivals.set(name, track);
      return track;
    }
    const paced = this.#grid(name, fleet, pacing, grids.get(name), time, () => producer);
    const overridden = this.#settings.rate !== undefined && grids.has(name);
    if (pacing?.kind === 'rate' && !overridden) paced.profile = new Profile(master, paced.grid, pacing.stepMs, time);
    return paced.grid;
  }
}
