import { entryOf } from '../core/collections.ts';
import { InputError, type Place, Problems } from '../core/errors.ts';
import { deriveKey, type Key } from '../core/random.ts';
import type { Fields, RefDefinition, SourceDefinition } from '../schema/model.ts';
import { type Code, js } from './code.ts';
import {
  type Distinctness,
  type Env,
  Needs,
  type Reader,
  type RecordContext,
  rootEnv,
  type Surroundings,
} from './context.ts';
import { type Compiled, Frame } from './frame.ts';
import { givenRows } from './given-rows.ts';
import { Overlay } from './overlay.ts';
import { makePlans, NO_PLANS, type Plans, plannedPaths } from './plans.ts';
import { ObjectScope, resolveLocales } from './shapes.ts';
import { SeenByRow } from './uniqueness.ts';
import { Unit } from './unit.ts';
import { memberValue, objectValue, unknownField } from './values.ts';

/** Pools up to this size keep what they have worked out. */
const MAX_CACHED_ROWS = 100_000;

type ByIndex = Reader<(index: number) => unknown>;

/** The rows of a Ref or a Source. Each is a function of its index, so a pool of any size needs no memory. */
export class Pool implements Distinctness {
  readonly kind = 'rows';
  readonly definition: RefDefinition | SourceDefinition;
  /** The pools that its fields refer to. */
  readonly referred = new Set<Pool>();
  /** The names of the other records that refer to it. */
  readonly users = new Set<string>();
  readonly sizeUsers = new Set<string>();
  readonly #surroundings: Surroundings;
  readonly #key: Key;
  readonly #locales: readonly string[];
  readonly #given: ByIndex | undefined;
  /** By field name; whole rows are under undefined. Null marks one that is being compiled. */
  readonly #readers = new Map<string | undefined, ByIndex | null>();
  readonly #guards = new Map<string, { seen: SeenByRow; path: readonly string[]; place: Place }>();
  #plans: Plans | undefined;
  #count: number | undefined;
  #overlay: Overlay | undefined;
  /** The fewest values that any shuffled unique field has. */
  #capacity = Number.POSITIVE_INFINITY;

  constructor(definition: Pool['definition'], key: Key, locales: readonly string[], surroundings: Surroundings) {
    this.definition = definition;
    this.#key = key;
    this.#locales = locales;
    this.#surroundings = surroundings;
    const rows = definition.type === 'Ref' ? definition.rows : undefined;
    this.#given = rows && givenRows(rows);
    this.#count = rows?.length ?? definition.count;
  }

  /** Whether it has no fixed rows, and is drawn afresh at each use. */
  get fresh(): boolean {
    return this.#count === undefined && !this.definition.cover;
  }

  size(): number {
    this.#count ??= this.#planned().rows;
    return this.#overlay?.size ?? this.#count ?? 0;
  }

  /** The edits that lie over the generated rows. A row that is put there must be of the pool's type. */
  get overlay(): Overlay {
    this.#overlay ??= new Overlay(this.size(), this.#generated(undefined).read);
    return this.#overlay;
  }

  reader(field?: string): ByIndex {
    const { type, weight, read: generate } = this.#generated(field);
    const cached = this.definition.type === 'Ref' && this.size() <= MAX_CACHED_ROWS;
    const cache: unknown[] = cached ? new Array(this.size()) : [];
    const read = (position: number): unknown => {
      if (this.#overlay) return this.#overlay.at(position, field);
      if (!cached) return generate(position);
      cache[position] ??= generate(position);
      return cache[position];
    };
    return { type, weight, read };
  }

  /** Draws a row under a key that its user gives. */
  freshReader(): Reader<(hi: number, lo: number, user: Frame) => unknown> {
    this.#generated(undefined);
    const { type, weight, read: build } = this.#compile(undefined);
    const frame = new Frame();
    const read = (hi: number, lo: number, { index, seq, source, time, elapsedMs }: Frame): unknown => {
      frame.hi = hi;
      frame.lo = lo;
      frame.index = index;
      frame.seq = seq;
      frame.source = source;
      frame.time = time;
      frame.elapsedMs = elapsedMs;
      return build(frame);
    };
    return { type, weight, read };
  }

  position(size: number, { path, place }: Env): Code {
    this.#shrink(size, path, place);
    this.#capacity = Math.min(this.#capacity, size);
    // Sources that are respawned go round the values again.
    return js`(f.index % ${size})`;
  }

  seen({ path, place }: Env): SeenByRow {
    return entryOf(this.#guards, JSON.stringify(path), () => ({ seen: new SeenByRow(), path, place })).seen;
  }

  /** Draws the values that are unique by redrawing, in order, and so finds out whether there are enough. */
  settle(): void {
    for (const { seen, path, place } of [...this.#guards.values()]) {
      const { read } = this.#generated(path[0]);
      let index = 0;
      try {
        for (; index < this.size(); index++) read(index);
      } catch (error) {
        if (!seen.exhausted) throw error;
        this.#shrink(index, path, place);
      }
    }
  }

  /** Throws an InputError unless the unique fields have values for this many rows. */
  checkUniqueUpTo(count: number): void {
    if (count > this.#capacity)
      throw new InputError(`a unique field of "${this.definition.name}" has only ${this.#capacity} values`);
    for (const { path } of this.#guards.values()) {
      for (let index = this.size(); index < count; index++) this.#generated(path[0]).read(index);
    }
  }

  #shrink(size: number, path: readonly string[], place: Place): void {
    if (size >= this.size()) return;
    const { name, count } = this.definition;
    const message = `${path.join('.')} has only ${size} unique values, so "${name}" gets ${size} rows, not ${count}`;
    this.#surroundings.warnings.add(message, place);
    this.#count = size;
  }

  #generated(field: string | undefined): ByIndex {
    const known = this.#readers.get(field);
    if (known) return known;
    if (known === null) {
      const { name } = this.definition;
      const what =
        field === undefined
          ? `a row of "${name}" contains itself; take one field, as in ref('${name}').id`
          : `${name}.${field} needs itself`;
      throw new InputError(`references run in a cycle: ${what}`);
    }
    this.#readers.set(field, null);
    try {
      const reader = this.#given ? this.#readGiven(this.#given, field) : this.#byIndex(this.#compile(field));
      this.#readers.set(field, reader);
      return reader;
    } finally {
      if (this.#readers.get(field) === null) this.#readers.delete(field);
    }
  }

  #readGiven(rows: ByIndex, field: string | undefined): ByIndex {
    if (field === undefined) return rows;
    const unit = new Unit();
    const { type } = memberValue({ code: js`row`, type: rows.type }, unit.constant(field), unit);
    return { type, read: (index) => (rows.read(index) as Record<string, unknown>)[field] };
  }

  #byIndex({ type, weight, read: build }: Reader<Compiled>): ByIndex {
    const frame = new Frame();
    frame.time = this.#surroundings.startMs;
    const read = (index: number): unknown => {
      frame.index = index;
      deriveKey(frame, this.#key, 0, index);
      return build(frame);
    };
    return { type, weight, read };
  }

  #scope(problems: Problems, planned: Plans, statements: Code[]): { scope: ObjectScope; env: Env } {
    const { name, shape, place } = this.definition;
    const record: RecordContext = {
      ...{ name, problems, key: this.#key, surroundings: this.#surroundings, needs: new Needs(), variables: {} },
      distinctness: this.fresh ? undefined : this,
      count: () => (this.fresh ? undefined : this.size()),
      traits: new Map(),
      planned: planned.fields,
    };
    const env = rootEnv(new Unit(), record, resolveLocales(shape.locales, { locales: this.#locales, record }), place);
    const fields: Fields = shape.body.kind === 'object' ? shape.body.fields : new Map();
    return { scope: new ObjectScope(fields, env, statements), env };
  }

  #planned(): Plans {
    if (this.#plans) return this.#plans;
    this.#plans = NO_PLANS;
    const { scope, env } = this.#scope(new Problems(), NO_PLANS, []);
    for (const path of plannedPaths(this.definition)) {
      for (const name of [path, path.split('.')[0]]) scope.lookup(name, env.place, false);
    }
    this.#plans = makePlans(this.definition, env.record.traits, this.#surroundings.problems);
    return this.#plans;
  }

  #compile(field: string | undefined): Reader<Compiled> {
    const statements: Code[] = [];
    const { scope, env } = this.#scope(this.#surroundings.problems, this.#planned(), statements);
    const value = field === undefined ? objectValue(scope.members(), env.unit) : scope.lookup(field, env.place, false);
    if (!value) throw unknownField(field ?? '', scope.known());
    return { type: value.type, weight: value.weight, read: env.unit.finish(statements, value.code) };
  }
}
