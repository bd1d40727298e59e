import { compileProgram, type Program } from '../compiler/program.ts';
import type { MasterState } from '../compiler/state.ts';
import { type Node, toNode } from '../core/document.ts';
import { InputError, Problems } from '../core/errors.ts';
import type { EventOutput, MasterInfo } from '../core/event.ts';
import { toJson } from '../core/json.ts';
import type { Builtin } from '../generators/builtin.ts';
import { MAX_SOURCES } from '../schema/declarations.ts';
import type { FileAccess } from '../schema/layout.ts';
import { readSchema } from '../schema/load.ts';
import type { Schema } from '../schema/model.ts';
import { RefEdits } from './edits.ts';
import { HeldEvents } from './faults/held.ts';
import { FaultList } from './faults/list.ts';
import type { Rule } from './faults/rule.ts';
import { type Fleet, RUNNING, STOPPED } from './fleet.ts';
import { Flow } from './flow.ts';
import type { Producer } from './producer.ts';
import { Schedule } from './schedule.ts';
import type { Change, RunSettings } from './settings.ts';

/** Steps in one call of `advance`: few enough that a slow schema leaves the ports responsive. */
const STEPS_PER_ADVANCE = 1024;
/** How many steps in a row may pass without an event before a run without an end time gives up. */
export const MAX_FRUITLESS_STEPS = 5_000_000;

/**
 * Why `advance` returned: its steps are used up (`paused`), the output asked for a pause (`full`), nothing is due
 * before the given time (`waiting`), or the run is over and nothing is held (`done`).
 */
export type Progress = 'paused' | 'full' | 'waiting' | 'done';

/** A change that has been checked and can no longer fail. Nothing has happened yet. */
export interface Prepared {
  /** The change as a truth log stores it. */
  readonly change: Change;
  /** Set when the sinks must follow, before `commit`. */
  readonly masters?: readonly MasterInfo[];
  /** Set when the faults change: all rules that will be in force. */
  readonly rules?: readonly Rule[];
  /** Gives how many things changed: sources, faults, or for `inject` the new fault's id. */
  commit(): number;
}

/** A schema with the problems found in reading it, which compiling adds to. */
export interface ReadSchema {
  readonly schema: Schema;
  readonly problems: Problems;
}

export function readDocument(document: Node, mayReadFiles: FileAccess): ReadSchema {
  const problems = new Problems();
  return { schema: readSchema(document, problems, mayReadFiles), problems };
}

/** A run without a clock: events in their total order, as a function of schema, settings and changes. */
export class Simulation {
  readonly settings: RunSettings;
  readonly flow: Flow;
  readonly held: HeldEvents;
  readonly schedule: Schedule;
  program: Program;
  faults: FaultList;
  /** By `Event.master`. A reload may replace entries and add some, and removes none. */
  masters: readonly MasterInfo[] = [];
  /** All events before this time have been made, and changes take effect at it. In milliseconds since the start. */
  frontier = 0;
  /** While it is set, events go to the output that it gives, which must pass them on. */
  tap: ((output: EventOutput) => EventOutput) | undefined;
  readonly #plugins: readonly Builtin[];
  readonly #states = new Map<string, MasterState>();
  readonly #edits = new RefEdits();
  #unfinished: Producer | undefined;
  #ended = false;
  #fruitlessSteps = 0;

  /** Throws one InputError with all problems of the schema. */
  constructor(read: ReadSchema, settings: RunSettings, plugins: readonly Builtin[] = []) {
    this.settings = settings;
    this.#plugins = plugins;
    this.flow = new Flow(settings);
    this.held = new HeldEvents(settings.startMs);
    this.schedule = new Schedule(settings, this.flow, this.held);
    this.program = this.#compile(read);
    this.faults = FaultList.initial(this.program, settings.noise);
    this.#install(this.program, this.faults, this.#catalog(this.program));
    const flagged = (flag: string, step: () => void): void => {
      read.problems.attempt(step, { file: flag });
      read.problems.throwIfAny();
    };
    const { rate, intervalMs } = settings;
    const timed = this.schedule.fleets.length > 0;
    if (timed && intervalMs !== undefined) flagged('--interval', () => this.schedule.checkPace('interval'));
    if (timed && rate !== undefined) flagged('--rate', () => this.schedule.setRate(rate, 0));
    this.schedule.planHistories();
  }

  /** When something is next due. */
  get next(): number {
    return this.schedule.tracks.reduce((soonest, { next }) => Math.min(soonest, next), Number.POSITIVE_INFINITY);
  }

  /** Whether a millisecond is begun and not finished, so that a change has to wait. */
  get midway(): boolean {
    return !this.#ended && this.next < this.frontier;
  }

  /** Whether it has long been busy without making an event, as when `when` is never true. */
  get stalled(): boolean {
    return (
      this.#fruitlessSteps > MAX_FRUITLESS_STEPS + 4 * this.schedule.fleets.reduce((sum, { size }) => sum + size, 0)
    );
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Makes no more events. `advance` still sends what faults hold. */
  end(): void {
    this.#ended = true;
  }

  /** Makes the events that are due before `until`, or some of them. */
  advance(until: number, output: EventOutput): Progress {
    const { flow } = this;
    const before = flow.ordinal;
    flow.output = this.tap?.(output) ?? output;
    flow.budget = STEPS_PER_ADVANCE;
    flow.full = false;
    const progress = this.#run(until);
    this.#fruitlessSteps = flow.ordinal > before ? 0 : this.#fruitlessSteps + STEPS_PER_ADVANCE - flow.budget;
    return progress;
  }

  #run(until: number): Progress {
    const { flow, held } = this;
    const { tracks } = this.schedule;
    while (flow.budget > 0) {
      if (this.#ended || flow.ordinal >= flow.lastOrdinal || this.#isComplete()) {
        this.#ended = true;
        if (held.size === 0) return 'done';
        held.run(flow);
        continue;
      }
      if (flow.ordinal >= flow.pauseOrdinal) return 'full';
      let first = tracks[0];
      let time = first.next;
      for (let i = 1; i < tracks.length; i++) {
        const { next } = tracks[i];
        if (next >= time) continue;
        first = tracks[i];
        time = next;
      }
      if (time >= until) {
        if (until !== Number.POSITIVE_INFINITY) this.frontier = Math.max(this.frontier, until);
        return 'waiting';
      }
      this.frontier = time + 1;
      first.run(flow);
    }
    return flow.full ? 'full' : 'paused';
  }

  /** A schema that has only Refs is never complete: it is there to be served. */
  #isComplete(): boolean {
    if (this.#unfinished && !this.#unfinished.complete) return false;
    const { producers } = this.schedule;
    this.#unfinished = producers.find(({ complete }) => !complete);
    return this.#unfinished === undefined && producers.length > 0;
  }

  fleet(name: string): Fleet {
    const fleet = this.schedule.fleets.find((one) => one.name === name);
    if (!fleet) throw new InputError(`there is no Source called "${name}"`);
    return fleet;
  }

  /** Checks a change, to take effect at the frontier. Throws an InputError, and then nothing has changed. */
  prepare(change: Change): Prepared {
    const { schedule, frontier: time } = this;
    const steering = (act: () => number): Prepared => ({
      change,
      commit: () => {
        schedule.keepHistories();
        return act();
      },
    });
    switch (change.op) {
      case 'start':
      case 'stop': {
        const chosen = change.sources.map(({ fleet, ranges }) => ({ fleet: this.fleet(fleet), ranges }));
        const state = change.op === 'start' ? RUNNING : STOPPED;
        return steering(() => chosen.reduce((sum, { fleet, ranges }) => sum + fleet.switchAll(ranges, state, time), 0));
      }
      case 'add': {
        const fleet = this.fleet(change.fleet);
        if (fleet.size + change.count > MAX_SOURCES) throw new InputError(`a Source may have ${MAX_SOURCES} sources`);
        fleet.checkRoomFor(change.count);
        return steering(() => fleet.add(change.count, RUNNING, time));
      }
      case 'interval':
        schedule.checkPace(change.op);
        return steering(() => schedule.setInterval(change.ms, time));
      case 'rate':
        schedule.checkPace(change.op);
        return steering(() => schedule.setRate(change.perSecond, time));
      case 'edit': {
        const apply = this.#edits.prepare(change, this.program);
        return steering(() => {
          apply();
          for (const fleet of schedule.fleets) fleet.forgetRows();
          return 1;
        });
      }
      case 'inject':
        return this.#prepareFaults(change, this.faults.with(change.fault, change.sources, time), (list) => list.lastId);
      case 'clear': {
        const before = this.faults.active.length;
        return this.#prepareFaults(change, this.faults.without(change.id), (list) => before - list.active.length);
      }
      case 'reload':
        return this.prepareReload(readDocument(toNode(change.schema, { file: 'schema' }), false));
    }
  }

  /** As `prepare`, for a schema whose problems should name the places in its own file. */
  prepareReload(read: ReadSchema): Prepared {
    const program = this.#compile(read);
    const faults = this.faults.reloaded(program);
    const masters = this.#catalog(program);
    const commit = (): number => {
      this.schedule.keepHistories();
      this.#edits.carryOver(this.program, program);
      this.#install(program, faults, masters);
      this.schedule.keepHistories();
      return program.masters.length;
    };
    const changed = toJson(masters) !== toJson(this.masters);
    return {
      change: { op: 'reload', schema: read.schema.resolved },
      masters: changed ? masters : undefined,
      rules: faults.rules,
      commit,
    };
  }

  #prepareFaults(change: Change, faults: FaultList, result: (list: FaultList) => number): Prepared {
    const commit = (): number => {
      this.#useFaults(faults);
      return result(faults);
    };
    return { change, rules: faults.rules, commit };
  }

  #compile({ schema, problems }: ReadSchema): Program {
    const program = compileProgram(schema, this.settings, problems, { plugins: this.#plugins, states: this.#states });
    FaultList.check(program, problems);
    problems.throwIfAny();
    return program;
  }

  #catalog({ masters }: Program): MasterInfo[] {
    const byName = new Map(this.masters.map((info) => [info.name, info]));
    for (const { info } of masters) byName.set(info.name, info);
    return [...byName.values()];
  }

  #install(program: Program, faults: FaultList, masters: readonly MasterInfo[]): void {
    const changed = this.masters.map(({ type }, i) => toJson(type) !== toJson(masters[i].type));
    this.held.markIrregular((master) => changed[master]);
    this.program = program;
    this.masters = masters;
    this.#unfinished = undefined;
    this.schedule.install(program, (name) => masters.findIndex((info) => info.name === name), this.frontier);
    this.#useFaults(faults);
  }

  #useFaults(faults: FaultList): void {
    this.faults = faults;
    for (const producer of this.schedule.producers) producer.rules = faults.rulesOf(producer.master);
    this.held.release((id) => faults.active.some((fault) => fault.id === id), this.frontier);
  }
}
