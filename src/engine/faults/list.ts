import type { Master } from '../../compiler/master.ts';
import type { Program } from '../../compiler/program.ts';
import { toNode } from '../../core/document.ts';
import { InputError, Problems } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { type Fault, readFault } from '../../schema/faults.ts';
import type { RunSettings, Selection } from '../settings.ts';
import { type ActiveFault, bindFaults } from './binding.ts';
import type { Rule } from './rule.ts';

const MAX_FAULTS = 1000;

/** Throws an InputError. */
function faultFrom(written: unknown, origin: string): Fault {
  const problems = new Problems();
  const fault = readFault(toNode(written, { file: origin }), problems);
  problems.throwIfAny();
  return fault as Fault;
}

const activate = (fault: Fault, origin: ActiveFault['origin'], id: number): ActiveFault => ({
  id,
  origin,
  fault,
  memories: new Map(),
});

/** The faults in force, bound to a program. It never changes: each change gives a new list, or throws an InputError. */
export class FaultList {
  readonly active: readonly ActiveFault[];
  /** Ids count from 1 and are not used again. */
  readonly lastId: number;
  readonly #program: Program;
  readonly #rules: ReadonlyMap<Master, Rule[]>;

  private constructor(program: Program, active: readonly ActiveFault[], lastId: number) {
    if (active.length > MAX_FAULTS) throw new InputError(`at most ${MAX_FAULTS} faults may be in force; clear some`);
    const problems = new Problems();
    this.active = active;
    this.lastId = lastId;
    this.#program = program;
    this.#rules = bindFaults(active, program.masters, problems);
    problems.throwIfAny();
  }

  /** Adds the problems of the schema's own faults to those of its records, so that all are shown at once. */
  static check({ schema, masters }: Program, problems: Problems): void {
    const active = schema.faults.slice(0, MAX_FAULTS).map((fault) => activate(fault, 'schema', 0));
    bindFaults(active, masters, problems);
  }

  static initial(program: Program, noise: RunSettings['noise']): FaultList {
    const active = program.schema.faults.map((fault, i) => activate(fault, 'schema', i + 1));
    if (noise) {
      const fault = { ...faultFrom({ kind: 'noise', chance: 0, kinds: noise.kinds }, '--noise'), chance: noise.chance };
      active.push(
        activate({ ...fault, written: { ...fault.written, chance: noise.chance * 100 } }, 'noise', active.length + 1),
      );
    }
    return new FaultList(program, active, active.length);
  }

  get rules(): Rule[] {
    return [...this.#rules.values()].flat();
  }

  rulesOf(master: Master): readonly Rule[] {
    return this.#rules.get(master) ?? [];
  }

  /** With one more, whose window counts from `time`. With neither chance nor window it lasts until it is cleared. */
  with(written: Readonly<Record<string, unknown>>, sources: readonly Selection[] | undefined, time: number): FaultList {
    const fault = faultFrom(written.chance === undefined ? { at: 0, ...written } : written, 'fault');
    const window = fault.window && { ...fault.window, atMs: fault.window.atMs + time };
    const added = { ...activate({ ...fault, window, written }, 'live', this.lastId + 1), sources };
    return new FaultList(this.#program, [...this.active, added], added.id);
  }

  /** Without the fault of that id, or without any. */
  without(id: number | undefined): FaultList {
    if (id !== undefined && !this.active.some((fault) => fault.id === id)) {
      throw new InputError(`there is no fault ${id}; "fault list" shows the ids`);
    }
    const kept = id === undefined ? [] : this.active.filter((fault) => fault.id !== id);
    return new FaultList(this.#program, kept, this.lastId);
  }

  /** With the faults of a reloaded schema. Those that are written as before go on where they were. */
  reloaded(program: Program): FaultList {
    let { lastId } = this;
    const older = this.active.filter(({ origin }) => origin === 'schema');
    const declared = program.schema.faults.map((fault) => {
      const same = older.findIndex((one) => toJson(one.fault.written) === toJson(fault.written));
      return same < 0 ? activate(fault, 'schema', ++lastId) : { ...older.splice(same, 1)[0], fault };
    });
    return new FaultList(program, [...declared, ...this.active.filter(({ origin }) => origin !== 'schema')], lastId);
  }
}
