import { entryOf } from '../core/collections.ts';
import { InputError, type Place, type Problem, Problems } from '../core/errors.ts';
import { type Key, keyOf } from '../core/random.ts';
import { suggestion } from '../core/suggest.ts';
import { type Builtin, SPECIAL_FORMS } from '../generators/builtin.ts';
import { normalizeLocale } from '../generators/faker/index.ts';
import { builtins } from '../generators/index.ts';
import { constant } from '../schema/expression.ts';
import type { MasterDefinition, Named, Provider, RecordDefinition, RefDefinition, Schema } from '../schema/model.ts';
import type { RecordContext, Surroundings, Target } from './context.ts';
import { Master } from './master.ts';
import { Pool } from './pool.ts';
import { MasterState } from './state.ts';

/** How many expression parts may be compiled, with providers expanded. */
const MAX_COMPILED_PARTS = 500_000;
const MAX_MASTERS = 1000;

/** All that decides a run's events, besides the schema and the pace. */
export interface CompileOptions {
  readonly seed: number | string;
  readonly startMs: number;
  /** Takes the place of the schema's own `locale`. */
  readonly locales?: readonly string[];
  /** Events for each Master, whatever its `count`. */
  readonly rows?: number;
  /** Events for each Master that has no `count`. */
  readonly defaultRows?: number;
  readonly ids?: boolean;
  /** False leaves `eventtime` out of all events. */
  readonly eventtime?: boolean;
  /** The probability of a valid extreme in place of an ordinary value. */
  readonly edgeCases?: number;
  /** How many sources a Master without a Source gets. */
  readonly dummySources?: number;
}

export interface Program {
  readonly schema: Schema;
  /** The Refs and Sources, by name. */
  readonly pools: ReadonlyMap<string, Pool>;
  /** In the order of their events: emitted Refs first, and each after all that it refers to. */
  readonly masters: readonly Master[];
  readonly warnings: readonly Problem[];
}

/** Ends a compilation that has passed a limit, where going on to collect problems would take too long. */
class Abandoned extends Error {}

/** A Ref's rows, as the events of a Master that sends them all at the start. */
function emitterOf(ref: RefDefinition): MasterDefinition {
  const { name, place } = ref;
  const args = [constant(name, place), { kind: 'name', name: '$index', place } as const];
  return {
    ...ref,
    ...{
      type: 'Master',
      source: false,
      eventtime: false,
      includeSource: false,
      retain: 1,
      cover: undefined,
      correlate: [],
    },
    shape: { place, body: { kind: 'expression', expression: { kind: 'call', name: 'row', args, place } } },
    pacing: { kind: 'constant', intervalMs: 0 },
  };
}

class Compilation implements Surroundings {
  readonly startMs: number;
  readonly edgeCases: number;
  readonly providers: ReadonlyMap<string, Provider>;
  readonly functions: ReadonlyMap<string, Builtin>;
  readonly problems: Problems;
  readonly warnings = new Problems();
  readonly #schema: Schema;
  readonly #options: CompileOptions;
  readonly #states: Map<string, MasterState>;
  readonly #locales: readonly string[];
  readonly #pools = new Map<string, Pool>();
  readonly #masters = new Map<string, Master>();
  readonly #compiling: string[] = [];
  readonly #ordered: Master[] = [];
  readonly #checks: (() => void)[] = [];
  #spent = 0;

  constructor(schema: Schema, options: CompileOptions, problems: Problems, extras: Extras) {
    this.#schema = schema;
    this.#options = options;
    this.#states = extras.states ?? new Map();
    this.startMs = options.startMs;
    this.edgeCases = options.edgeCases ?? 0;
    this.providers = schema.providers;
    this.functions = new Map([...builtins, ...(extras.plugins ?? [])].map((builtin) => [builtin.name, builtin]));
    this.problems = problems;
    const place = options.locales ? { file: '--locale' } : schema.locales?.place;
    const locales = options.locales ?? schema.locales?.names;
    this.#locales = problems.attempt(() => locales?.map(normalizeLocale), place) ?? ['en'];
  }

  run(): Program {
    const { records, providers } = this.#schema;
    for (const name of [...SPECIAL_FORMS, 'pick'].filter((form) => providers.has(form))) {
      this.problems.add(`a provider cannot be called ${name}; rename it`, records[0]?.place);
    }
    for (const record of records) {
      if (record.type === 'Master') continue;
      const sized =
        record.type === 'Ref' && record.resizable ? { ...record, count: this.#options.rows ?? record.count } : record;
      this.#pools.set(record.name, new Pool(sized, this.#keyOf(record), this.#locales, this));
    }
    for (const pool of this.#pools.values()) this.problems.attempt(() => pool.reader(), pool.definition.place);
    const pools = this.#parentsFirst();
    const sound = (): boolean => this.problems.all.length === 0;
    for (const pool of pools) if (sound()) this.problems.attempt(() => pool.settle());
    for (const pool of pools) this.#emit(pool);
    for (const record of records) {
      if (record.type === 'Master') this.problems.attempt(() => this.#master(record), record.place);
    }
    for (const check of this.#checks) this.problems.attempt(check);
    return { schema: this.#schema, pools: this.#pools, masters: this.#ordered, warnings: this.warnings.all };
  }

  afterwards(check: () => void): void {
    this.#checks.push(check);
  }

  spend(place: Place): void {
    if (++this.#spent <= MAX_COMPILED_PARTS) return;
    this.problems.add(`the schema expands to more than ${MAX_COMPILED_PARTS} expression parts`, place);
    throw new Abandoned();
  }

  target({ name }: Named, user: RecordContext): Target {
    const pool = this.#pools.get(name);
    if (pool) {
      this.#pools.get(user.name)?.referred.add(pool);
      if (user.name !== name) pool.users.add(user.name);
      return pool.fresh ? { kind: 'fresh', ...pool.freshReader() } : pool;
    }
    const definition = this.#definition(name, 'Master', `there is no Ref or Master called "${name}"`, true);
    if (!user.state) throw new InputError(`only a Master's fields can refer to the events of "${name}"`);
    const master = name === user.name ? this.#masters.get(name) : undefined;
    const { rowType, setting } = Object.assign(master ?? this.#master(definition), { referenced: true });
    return { kind: 'events', type: rowType, history: setting.state.history };
  }

  #keyOf({ name, seed }: RecordDefinition): Key {
    return keyOf(JSON.stringify([name, seed === undefined ? null : String(seed)]), keyOf(String(this.#options.seed)));
  }

  #definition<Type extends RecordDefinition['type']>(name: string, type: Type, lack: string, suggestAll = false) {
    const { records } = this.#schema;
    const candidates = records.filter(
      (record): record is Extract<RecordDefinition, { type: Type }> => record.type === type,
    );
    const found = candidates.find((record) => record.name === name);
    if (found) return found;
    const known = (suggestAll ? records : candidates).map((record) => record.name);
    throw new InputError(lack + (suggestion(name, known) || `; declare a ${type} with that name`));
  }

  #parentsFirst(): Pool[] {
    const visited = new Set<Pool>();
    const visit = (pool: Pool): Pool[] =>
      visited.size < visited.add(pool).size ? [...[...pool.referred].flatMap(visit), pool] : [];
    return [...this.#pools.values()].flatMap(visit);
  }

  #emit(pool: Pool): void {
    const { definition } = pool;
    if (definition.type === 'Ref' && definition.emit && !pool.fresh) this.#master(emitterOf(definition), pool);
  }

  #sourceOf({ name, source, place }: MasterDefinition): Pool | undefined {
    if (source === false) return undefined;
    if (source) {
      const find = () => this.#definition(source.name, 'Source', `there is no Source called "${source.name}"`);
      return this.problems.attempt(find, source.place) && this.#pools.get(source.name);
    }
    const sources = [...this.#pools.values()].filter(({ definition }) => definition.type === 'Source');
    if (sources.length > 1) {
      const names = sources.map(({ definition }) => definition.name).join(', ');
      this.problems.add(`"${name}" must name its "source": one of ${names}, or false for none`, place);
    }
    return sources[0];
  }

  #parentOf({ per }: MasterDefinition): Master | undefined {
    if (!per) return undefined;
    const { name, place } = per.parent;
    const find = () => this.#master(this.#definition(name, 'Master', `there is no Master called "${name}"`));
    const parent = this.problems.attempt(find, place);
    // Without its parent the child cannot be checked: every `$parent` would be a further problem.
    if (!parent) throw new InputError([]);
    return parent;
  }

  #master(written: MasterDefinition, emitted?: Pool): Master {
    const { name, place } = written;
    if (this.#compiling.includes(name)) {
      const cycle = [...this.#compiling.slice(this.#compiling.indexOf(name)), name].join(' -> ');
      throw new InputError(`these Masters each need the other's events first: ${cycle}`);
    }
    const known = this.#masters.get(name);
    if (known) return known;
    if (this.#masters.size >= MAX_MASTERS) throw new InputError(`a schema may have ${MAX_MASTERS} Masters`, place);
    this.#compiling.push(name);
    try {
      const { rows, defaultRows, ids = false, eventtime = true, dummySources } = this.#options;
      const parent = this.#parentOf(written);
      const source = parent ? parent.setting.source : this.#sourceOf(written);
      const ofSource = source?.definition.type === 'Source' ? source.definition.pacing : undefined;
      const master = new Master(
        { ...written, eventtime: written.eventtime && eventtime },
        {
          ...{ surroundings: this, key: this.#keyOf(written), locales: this.#locales, source, parent, ids },
          emitsRef: emitted !== undefined,
          state: entryOf(this.#states, name, () => new MasterState()),
          pacing: parent ? undefined : (written.pacing ?? ofSource),
          keyedBySource: source !== undefined || (dummySources !== undefined && !emitted),
          count: (planRows) =>
            parent ? undefined : (emitted?.size() ?? rows ?? written.count ?? planRows ?? defaultRows),
        },
      );
      this.#masters.set(name, master);
      master.compile();
      this.#ordered.push(master);
      return master;
    } finally {
      this.#compiling.pop();
    }
  }
}

interface Extras {
  /** Functions from `--plugin`. */
  readonly plugins?: readonly Builtin[];
  /** By Master name. Passing the same map to a later compilation lets sources keep their state. */
  readonly states?: Map<string, MasterState>;
}

/** Compiles a schema and adds to `problems`. The program may be run only if there are none. */
export function compileProgram(
  schema: Schema,
  options: CompileOptions,
  problems: Problems,
  extras: Extras = {},
): Program {
  try {
    return new Compilation(schema, options, problems, extras).run();
  } catch (error) {
    throw error instanceof Abandoned ? new InputError(problems.all) : error;
  }
}
