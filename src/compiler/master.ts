import { InputError, type Place, Problems, show } from '../core/errors.ts';
import type { Headers, MasterInfo } from '../core/event.ts';
import { toText } from '../core/json.ts';
import type { Key } from '../core/random.ts';
import { type DataType, NULL, STRING } from '../core/types.ts';
import { parseDuration } from '../core/units.ts';
import type { Expression } from '../schema/expression.ts';
import type { MasterDefinition, Pacing } from '../schema/model.ts';
import { type Code, js } from './code.ts';
import {
  type Distinctness,
  type Env,
  type Names,
  Needs,
  type RecordContext,
  rootEnv,
  Site,
  type Surroundings,
} from './context.ts';
import { changeValue, eventValue } from './envelope.ts';
import { compileExpression } from './expressions.ts';
import type { Compiled } from './frame.ts';
import { numberCode } from './operators.ts';
import { makePlans, NO_PLANS, type Plans, plannedPaths } from './plans.ts';
import type { Pool } from './pool.ts';
import { countCode, ObjectScope, resolveLocales, shapeValue } from './shapes.ts';
import type { MasterState } from './state.ts';
import { INVALID, Unit, type Value } from './unit.ts';
import { fieldNames, membersOf, memberValue, objectValue, unlessNull } from './values.ts';

/** How often the fields are compiled again for the type of `$prev` to settle. */
const MAX_PASSES = 8;

interface MasterSetting {
  readonly surroundings: Surroundings;
  readonly key: Key;
  readonly locales: readonly string[];
  readonly state: MasterState;
  readonly source?: Pool;
  readonly parent?: Master;
  readonly pacing?: Pacing;
  /** Whether events without a `key` are keyed by their source. */
  readonly keyedBySource: boolean;
  /** The number of events, given how many rows a coverage plan has. */
  count(planRows: number | undefined): number | undefined;
  readonly ids: boolean;
  /** It stands for a Ref with `emit`, and sends all its rows at the start. */
  readonly emitsRef: boolean;
}

/** The fields of a finished row, as bare names. */
function namesOf(whole: Value, unit: Unit): Names {
  const known = fieldNames(whole.type);
  const lookup = (name: string): Value | undefined =>
    known.includes(name) ? memberValue(whole, unit.constant(name), unit) : undefined;
  return { whole, lookup, known: () => known };
}

/** Milliseconds from a number or a duration. What is below 0, as a normal distribution may give, counts as 0. */
function toSpan(value: unknown): number {
  const ms = typeof value === 'number' ? Math.max(0, value) : parseDuration(value);
  if (ms !== undefined && !Number.isNaN(ms)) return ms;
  throw new InputError(`expected milliseconds or a duration such as '2s', found ${show(value)}`);
}

/** The names that a key is made of, if it is made of nothing but names and constants. */
function namesInKey(key: Expression): string[] | undefined {
  const parts = key.kind === 'template' ? key.parts : key.kind === 'list' ? key.items : [key];
  const names = parts.flatMap((part) => (part.kind === 'name' ? [part.name] : []));
  return names.length > 0 && parts.every(({ kind }) => kind === 'name' || kind === 'constant') ? names : undefined;
}

/** A compiled Master: the functions that the engine calls for each event, and what they depend on. */
export class Master {
  readonly definition: MasterDefinition;
  readonly setting: MasterSetting;
  readonly needs = new Needs();
  /** The type of what `build` gives, which `$prev`, `$parent` and `ref()` see. */
  rowType: DataType = NULL;
  count: number | undefined;
  /** Whether any Master refers to its events. */
  referenced = false;
  info!: MasterInfo;
  build!: Compiled;
  /** Makes the event from the row, where the two differ. */
  present?: Compiled;
  key?: Compiled<string | null>;
  headers?: Compiled<Headers>;
  when?: Compiled;
  until?: Compiled;
  deletes?: Compiled<boolean>;
  intervalMs?: Compiled<number>;
  ratePerSecond?: Compiled<number>;
  childCount?: Compiled<number>;
  childDelayMs?: Compiled<number>;
  rules: ReadonlyMap<string, Compiled> = new Map();
  #plans: Plans = NO_PLANS;

  constructor(definition: MasterDefinition, setting: MasterSetting) {
    this.definition = definition;
    this.setting = setting;
  }

  /** Apart from the constructor, because the fields may refer to this very Master. */
  compile(): void {
    const { definition, setting } = this;
    const { problems } = setting.surroundings;
    const probe = this.#settleRowType();
    if (plannedPaths(definition).length > 0) this.#plans = makePlans(definition, probe.traits, problems);
    this.count = setting.count(this.#plans.rows);

    const statements: Code[] = [];
    const env = this.#env(this.#context(problems, this.needs), definition.place);
    const row = this.#rowValue(env, statements);
    this.rowType = row.type;
    this.build = env.unit.finish(statements, row.code);
    const type = this.#compileChanges();
    this.#compileTiming();
    this.info = {
      ...this.#compileAddressing(type),
      name: definition.name,
      topic: definition.topic ?? definition.name,
      type,
    };
  }

  /** Compiles an expression over this Master's finished rows that has no state, such as a fault's `where`. */
  predicate(label: string, expression: Expression, problems: Problems, type = this.rowType): Compiled {
    const context = this.#context(problems, new Needs());
    const variables = { source: context.variables.source };
    const env = this.#rowEnv(label, expression.place, { ...context, variables, state: undefined }, type);
    return env.unit.finish([env.unit.mark(label, env.place)], compileExpression(expression, env).code);
  }

  #context(problems: Problems, needs: Needs): RecordContext {
    const { surroundings, key, state, source, parent } = this.setting;
    const variables = { source: source?.reader().type, prev: this.rowType, parent: parent?.rowType };
    return {
      ...{ name: this.definition.name, key, surroundings, problems, needs, variables, state },
      distinctness: this.#distinctness(needs),
      count: () => this.count,
      traits: new Map(),
      planned: this.#plans.fields,
    };
  }

  #distinctness(needs: Needs): Distinctness {
    return {
      position: (size, { unit }) => {
        const lack = `there are only ${size} unique values`;
        const mend = 'widen the range or drop "unique"';
        if (this.count !== undefined && this.count > size)
          throw new InputError(`${lack} for ${this.count} events; ${mend}`);
        const ranOut = (): never => {
          throw new InputError(`${lack}, and they ran out; ${mend}`);
        };
        return js`(f.index < ${size} ? f.index : ${unit.use(ranOut)}())`;
      },
      seen: ({ path }) => {
        needs.shared = true;
        return this.setting.state.seen(JSON.stringify(path));
      },
    };
  }

  #env(record: RecordContext, place: Place): Env {
    const locales = resolveLocales(this.definition.shape.locales, { locales: this.setting.locales, record });
    return rootEnv(new Unit(), record, locales, place);
  }

  #rowEnv(label: string, place: Place, record: RecordContext, type = this.rowType): Env {
    const env = this.#env(record, place);
    return { ...env, path: [`#${label}`], names: namesOf({ code: js`row`, type }, env.unit) };
  }

  /** `$prev` has the type of the row, which may depend on `$prev`. So begin with null and repeat until it holds. */
  #settleRowType(): RecordContext {
    for (let pass = 1; ; pass++) {
      const record = this.#context(new Problems(), new Needs());
      const before = this.rowType;
      this.rowType = this.#rowValue(this.#env(record, this.definition.place), []).type;
      const recursive = record.needs.prev || record.needs.masters.has(record.name);
      if (!recursive || JSON.stringify(before) === JSON.stringify(this.rowType)) return record;
      if (pass === MAX_PASSES) {
        const message = 'a field holds its own past, so it grows with each event; take single values from $prev';
        this.setting.surroundings.problems.add(message, this.definition.place);
        return record;
      }
    }
  }

  #rowValue(env: Env, statements: Code[]): Value {
    const { definition } = this;
    const { shape, place } = definition;
    const { ids } = this.setting;
    const { unit, record } = env;
    const compile = (): Value => {
      if (
        shape.body.kind === 'object' &&
        !shape.count &&
        !shape.nulls &&
        !shape.bindings &&
        !shape.where &&
        !shape.uniqueBy
      ) {
        const own = new ObjectScope(shape.body.fields, env, statements).members();
        return definition.changes ? objectValue(own, unit) : eventValue(own, definition, ids, env);
      }
      statements.push(unit.mark(definition.name, shape.place));
      const value = shapeValue(shape, env, statements);
      if (value.type.kind === 'object' && !value.type.nullable) {
        const code = unit.local();
        statements.push(js`const ${code} = ${value.code};`);
        return eventValue(membersOf({ ...value, code }, unit), definition, ids, env);
      }
      if (ids) throw new InputError(`--ids needs events that are objects, and those of "${definition.name}" are not`);
      return value;
    };
    return record.problems.attempt(compile, place) ?? INVALID;
  }

  /** One small function. With `seesRow`, bare names are the fields of the finished row. */
  #function<Result>(label: string, place: Place, seesRow: boolean, make: (env: Env) => Code): Compiled<Result> {
    const { problems } = this.setting.surroundings;
    const env = this.#rowEnv(label, place, this.#context(problems, this.needs));
    const code = problems.attempt(() => make(seesRow ? env : { ...env, names: undefined }), place) ?? js`null`;
    return env.unit.finish([env.unit.mark(`${this.definition.name}: ${label}`, place)], code);
  }

  #expression<Result>(
    label: string,
    node: Expression | undefined,
    seesRow: boolean,
    finish: (value: Value, unit: Unit) => Code = ({ code }) => code,
  ): Compiled<Result> | undefined {
    return node && this.#function(label, node.place, seesRow, (env) => finish(compileExpression(node, env), env.unit));
  }

  /** Gives the type of the events. */
  #compileChanges(): DataType {
    const { definition } = this;
    const { changes, place } = definition;
    let type = this.rowType;
    if (!changes) return type;
    this.needs.prev = true;
    this.deletes = this.#function(
      'changes',
      place,
      true,
      (env) => js`${new Site(env, 'delete').random()}.chance(${changes.deleteChance})`,
    );
    this.present = this.#function('changes', place, true, (env) => {
      if (!this.setting.source) throw new InputError('"changes" needs a Source, whose rows are the entities');
      const value = changeValue({ code: js`row`, type: this.rowType }, definition, this.setting.ids, env);
      type = value.type;
      return value.code;
    });
    return type;
  }

  #compileTiming(): void {
    const { when, until, per, place } = this.definition;
    const { pacing } = this.setting;
    const span = ({ code }: Value, unit: Unit): Code => js`${unit.use(toSpan)}(${code})`;
    this.when = this.#expression('when', when, true);
    this.until = this.#expression('until', until, true);
    if (pacing?.kind === 'interval') this.intervalMs = this.#expression('interval', pacing.expression, true, span);
    if (pacing?.kind === 'rate') {
      const record = {
        ...this.#context(this.setting.surroundings.problems, new Needs()),
        variables: {},
        state: undefined,
      };
      const env = { ...this.#env(record, pacing.expression.place), path: ['#rate'] };
      const code = record.problems.attempt(
        () => numberCode(compileExpression(pacing.expression, env), env.unit),
        env.place,
      );
      this.ratePerSecond = env.unit.finish([env.unit.mark('rate', env.place)], code ?? js`0`);
    }
    if (per) {
      this.childCount = this.#function('per', place, false, (env) => countCode(per.count, 1, env));
      this.childDelayMs = this.#expression('delay', per.delay, false, span);
    }
  }

  #compileAddressing(type: DataType): Pick<MasterInfo, 'keyed' | 'keyFields' | 'tombstones' | 'avroSchema'> {
    const { key, headers, rules, changes, place, avroSchema } = this.definition;
    const asText = (value: Value, unit: Unit): Code =>
      unlessNull(value, STRING, (code) => js`${unit.use(toText)}(${code})`, unit).code;
    this.key = this.#expression('key', key ?? undefined, true, asText);
    if (headers.size > 0) {
      this.headers = this.#function('headers', place, true, (env) => {
        const members = [...headers].map(([name, node]) => {
          const value = compileExpression(node, { ...env, path: [...env.path, name], calls: new Map() });
          return { field: { name, type: STRING }, code: js`${env.unit.use(toText)}(${value.code})` };
        });
        return objectValue(members, env.unit).code;
      });
    }
    const { problems } = this.setting.surroundings;
    this.rules = new Map([...rules].map(([name, node]) => [name, this.predicate(`rule ${name}`, node, problems)]));
    const keyed = key === undefined ? this.setting.keyedBySource : key !== null;
    if (changes?.tombstones && !keyed) problems.add('tombstones need a key; remove "key: null"', place);
    const visible = type.kind === 'object' ? type.fields.map(({ name }) => name) : [];
    const names = key ? namesInKey(key) : undefined;
    const keyFields = names?.every((name) => visible.includes(name)) ? names : undefined;
    return { keyed, keyFields, tombstones: changes?.tombstones, avroSchema };
  }
}
