// Fields become statements, in the order in which they need one another.
import { InputError, type Place } from '../core/errors.ts';
import { permutation } from '../core/random.ts';
import { arrayOf, type DataType, type FieldType, FLOAT, orNull } from '../core/types.ts';
import type { Traits } from '../generators/builtin.ts';
import { normalizeLocale } from '../generators/faker/index.ts';
import type { Count, Fields, Locales, Shape } from '../schema/model.ts';
import { type Code, joinCode, js } from './code.ts';
import { type Env, type Names, Site } from './context.ts';
import { choiceValue, compileExpression } from './expressions.ts';
import { mayMergeValues, requireNumber, withEdgeCases, withModifiers } from './modifiers.ts';
import { numberCode } from './operators.ts';
import { checkedCount } from './runtime.ts';
import { stateMachineValue } from './state-machine.ts';
import { Combinations, Seen } from './uniqueness.ts';
import { INVALID, type Value } from './unit.ts';
import { checkedWeight, listValue, type Member, memberValue, objectValue, weightOf } from './values.ts';

/** How often a value is drawn for its `where`. */
const MAX_DRAWS = 200_000;

export function resolveLocales(locales: Locales | undefined, env: Pick<Env, 'locales' | 'record'>): readonly string[] {
  if (!locales) return env.locales;
  return env.record.problems.attempt(() => locales.names.map(normalizeLocale), locales.place) ?? env.locales;
}

/** A choice or a position within a field. It has random streams of its own. */
function part(env: Env, name: string): Env {
  return { ...env, path: [...env.path, name], calls: new Map() };
}

/** A shape as one expression, so that it is worked out only if it is chosen. */
function lazyValue(shape: Shape, env: Env): Value {
  const statements: Code[] = [];
  const value = shapeValue(shape, env, statements);
  if (statements.length === 0 || value === INVALID) return value;
  return { ...value, code: js`(() => { ${joinCode(statements)} return ${value.code}; })()`, constant: undefined };
}

/** Puts the names of a `let` in reach. `$this` still means the enclosing object. */
function withBindings(bindings: Fields, env: Env, statements: Code[]): Env {
  const scope = new ObjectScope(bindings, env, statements);
  scope.members();
  const lookup: Names['lookup'] = (name, place, outward) => (outward ? scope : env.names)?.lookup(name, place, outward);
  return { ...env, names: { lookup, known: () => scope.known() } };
}

function bodyValue({ body, bindings }: Shape, outer: Env, statements: Code[]): Value {
  const env = bindings ? withBindings(bindings, outer, statements) : outer;
  const { unit } = env;
  switch (body.kind) {
    case 'expression':
      return compileExpression(body.expression, env);
    case 'nested':
      return shapeValue(body.shape, env, statements);
    case 'states':
      return stateMachineValue(body, env, statements);
    case 'object':
      return objectValue(new ObjectScope(body.fields, env, statements).members(), unit);
    case 'tuple':
      return listValue(
        body.items.map((item, i) => lazyValue(item, part(env, String(i)))),
        unit,
      );
    case 'choice': {
      const options = body.options.map((option, i) => lazyValue(option, part(env, String(i))));
      return choiceValue(options, body.weights ? [unit.constant(body.weights)] : [], env);
    }
  }
}

/** The body's value, drawn again until it meets the shape's `where`. */
function acceptedValue(shape: Shape, env: Env, statements: Code[]): Value {
  if (!shape.where) return bodyValue(shape, env, statements);
  const { unit } = env;
  const [hi, lo, attempt, result] = [unit.local(), unit.local(), unit.local(), unit.local()];
  const inner: Code[] = [];
  const drawn = bodyValue(shape, { ...env, hi, lo }, inner);
  if (drawn === INVALID) return drawn;
  const { code, type, weight } = withModifiers(drawn, shape, unit);
  const value = { code: result, type, weight };
  const names: Names = {
    lookup: (name, place, outward) => (name === '$value' ? value : env.names?.lookup(name, place, outward)),
    known: () => env.names?.known() ?? [],
  };
  const test = compileExpression(shape.where, { ...part(env, '#where'), hi, lo, names });
  const giveUp = (): never => {
    const message = `none of ${MAX_DRAWS} values for ${env.path.join('.')} met the condition; draw ones that can`;
    throw new InputError(message, shape.place);
  };
  statements.push(js`let ${result};
    for (let ${attempt} = 0; ; ${attempt}++) {
      if (${attempt} === ${MAX_DRAWS}) ${unit.use(giveUp)}();
      ${new Site(env, 'where').branch(hi, lo, attempt)} ${joinCode(inner)}
      ${result} = ${code};
      if (${test.code}) break;
    }`);
  return value;
}

/** Code for what must not repeat of a value. */
function claimCode({ uniqueBy }: Shape, value: Value, { unit }: Env): Code {
  if (!uniqueBy) return value.code;
  const partsOf = (names: readonly string[]): Value[] =>
    names.map((name) => memberValue(value, unit.constant(name), unit));
  const keys = uniqueBy.map((names) => listValue(partsOf(names), unit));
  return js`new ${unit.use(Combinations)}(${listValue(keys, unit).code})`;
}

/** A value that does not repeat: within the innermost array if there is one, and otherwise over all rows. */
function uniqueValue(shape: Shape, env: Env, statements: Code[]): Value {
  const { unit, loop } = env;
  const { distinctness } = env.record;
  const [hi, lo, attempt, result] = [unit.local(), unit.local(), unit.local(), unit.local()];
  const site = new Site(env, 'unique');
  const inner: Code[] = [];
  const drawn = acceptedValue(shape, { ...env, hi, lo }, inner);
  if (drawn === INVALID) return drawn;
  const { domain, distinct } =
    shape.uniqueBy || mayMergeValues(drawn.type, shape) ? ({} as Traits) : (drawn.traits ?? {});

  if (domain && !loop && distinctness) {
    const position = js`${unit.use(permutation(domain.size, site.key))}(${distinctness.position(domain.size, env)})`;
    return withModifiers(
      { code: js`${unit.use(domain)}.at(${position})`, type: drawn.type, traits: drawn.traits },
      shape,
      unit,
    );
  }
  const most = shape.count && 'max' in shape.count ? shape.count.max : 0;
  if (domain && most > domain.size) {
    throw new InputError(`${most} unique elements are needed, and there are only ${domain.size} values`);
  }
  const value = withModifiers(drawn, shape, unit);
  const claimed = claimCode(shape, { code: result, type: value.type }, env);
  let seen: Code | undefined;
  if (loop && !distinct) {
    seen = unit.local();
    loop.before.push(js`const ${seen} = new ${unit.use(Seen)}();`);
  } else if (distinctness && !distinct) {
    seen = unit.use(distinctness.seen(env));
  }
  statements.push(js`let ${result};
    for (let ${attempt} = ${seen ? js`${seen}.firstAttempt(f.index)` : 0}; ; ${attempt}++) {
      ${site.branch(hi, lo, attempt)} ${joinCode(inner)}
      ${result} = ${value.code};
      if (${seen ? js`${seen}.claim(${claimed}, ${attempt}, f.index)` : true}) break;
    }`);
  return { ...value, code: result, constant: undefined };
}

function singleValue(shape: Shape, env: Env, statements: Code[]): Value {
  if (shape.unique) return uniqueValue(shape, env, statements);
  const { record, unit, loop } = env;
  const drawn = acceptedValue(shape, env, statements);
  if (drawn === INVALID) return drawn;
  const path = env.path.join('.');
  const domain = drawn.constant && { size: 1, at: () => drawn.constant?.value };
  if (!loop) record.traits.set(path, { domain, ...drawn.traits, nullable: Boolean(shape.nulls) });
  const planned = loop ? undefined : record.planned.get(path);
  if (!planned) return withModifiers(withEdgeCases(drawn, env), shape, unit);
  const type = planned.nullable ? orNull(drawn.type) : drawn.type;
  return withModifiers({ code: planned.code(env), type, traits: drawn.traits }, shape, unit);
}

/** Code for a number of elements, each of which holds up to `weight` values. */
export function countCode(count: Count, weight: number, env: Env): Code {
  const { unit } = env;
  if ('expression' in count) {
    const asked = numberCode(compileExpression(count.expression, part(env, '#count')), unit);
    unit.shared('elements', () => js`(f.elements = 0)`);
    return js`${unit.use(checkedCount)}(${asked}, f, ${weight})`;
  }
  const { min, max } = count;
  return min === max ? js`${min}` : js`(${min} + ${new Site(env, 'count').random()}.below(${max - min + 1}))`;
}

/** Odd and large, so that the elements of nested arrays of any length seldom get the same number. */
const UNBOUNDED_STRIDE = 0x61c88647;

function arrayValue(shape: Shape, count: Count, env: Env, statements: Code[]): Value {
  const { unit, loop: outer } = env;
  const [list, length, item, hi, lo] = Array.from({ length: 5 }, () => unit.local());
  const most = 'max' in count ? count.max : Number.POSITIVE_INFINITY;
  const stride = Number.isFinite(most) ? most : UNBOUNDED_STRIDE;
  const element = outer ? js`(Math.imul(${outer.element}, ${stride}) + ${item})` : item;
  const loop = { item, element, width: Math.max(1, most) * (outer?.width ?? 1), before: [] };
  const inner: Code[] = [];
  const value = singleValue(shape, { ...env, hi, lo, loop }, inner);
  if (value === INVALID) return value;
  statements.push(js`const ${list} = [], ${length} = ${countCode(count, weightOf(value), env)};
    ${joinCode(loop.before)}
    for (let ${item} = 0; ${item} < ${length}; ${item}++) {
      ${new Site(env, 'element').branch(hi, lo, item)} ${joinCode(inner)}
      ${list}.push(${value.code});
    }`);
  const weight = checkedWeight(weightOf(value) * (Number.isFinite(most) ? most : 1));
  return { code: list, type: arrayOf(value.type), weight, traits: { extremes: value.traits?.extremes } };
}

/** `make`'s value, or else `fallback` with some probability, in which case nothing of it is worked out. */
function sometimes(
  purpose: string,
  chance: number,
  fallback: Code,
  env: Env,
  statements: Code[],
  make: (inner: Code[]) => Value,
): Value {
  const inner: Code[] = [];
  const value = make(inner);
  if (value === INVALID) return value;
  const result = env.unit.local();
  statements.push(js`let ${result} = ${fallback};
    if (!${new Site(env, purpose).random()}.chance(${chance})) { ${joinCode(inner)} ${result} = ${value.code}; }`);
  return { code: result, type: value.type, weight: value.weight, traits: { extremes: value.traits?.extremes } };
}

/** Appends what must run first to `statements`, and gives the value. Problems are reported, not thrown. */
export function shapeValue(shape: Shape, outer: Env, statements: Code[]): Value {
  const env = { ...outer, place: shape.place, locales: resolveLocales(shape.locales, outer) };
  const { count, nulls } = shape;
  const make = (inner: Code[]): Value =>
    count ? arrayValue(shape, count, env, inner) : singleValue(shape, env, inner);
  const compile = (): Value => {
    if (!nulls || env.record.planned.get(env.path.join('.'))?.nullable) return make(statements);
    const value = sometimes('nulls', nulls, js`null`, env, statements, make);
    return value === INVALID ? value : { ...value, type: orNull(value.type) };
  };
  return env.record.problems.attempt(compile, shape.place) ?? INVALID;
}

/** An anomaly with a fractional magnitude makes whole numbers fractional. */
function typeWithAnomaly(type: DataType, magnitude: number): DataType {
  if (type.kind === 'array') return { ...type, items: typeWithAnomaly(type.items, magnitude) };
  requireNumber(type, 'anomaly');
  return type.kind === 'int' && !Number.isInteger(magnitude) ? { ...FLOAT, nullable: type.nullable } : type;
}

function fieldType(name: string, shape: Shape, { type, traits }: Value): FieldType {
  const { anomaly, min, max, omit } = shape;
  const extremes = (traits?.extremes ?? []).filter((extreme) => typeof extreme === 'number');
  const [least, greatest] =
    extremes.length > 1 ? [Math.min(...extremes), Math.max(...extremes)] : [-Infinity, Infinity];
  const range = [min ?? least, max ?? greatest] as const;
  return {
    name,
    type: anomaly ? typeWithAnomaly(type, anomaly.magnitude) : type,
    ...(omit ? { optional: true } : {}),
    ...(range.some(Number.isFinite) && { range }),
    ...(anomaly && { anomaly }),
  };
}

/** The fields of one object. Each is compiled when it is first needed, so only what is needed is compiled. */
export class ObjectScope implements Names {
  readonly #fields: Fields;
  readonly #env: Env;
  readonly #statements: Code[];
  readonly #compiled = new Map<string, { member: Member; value: Value }>();
  /** The fields that wait for the one being compiled, which is the last. */
  readonly #waiting: string[] = [];

  constructor(fields: Fields, env: Env, statements: Code[]) {
    this.#fields = fields;
    this.#env = env;
    this.#statements = statements;
  }

  lookup(name: string, place: Place, outward: boolean): Value | undefined {
    const shape = this.#fields.get(name);
    // In `id: id` the name means the enclosing object's field.
    if (outward && (!shape || this.#waiting.at(-1) === name)) {
      const enclosing = this.#env.names?.lookup(name, place, true);
      if (enclosing) return enclosing;
    }
    if (!shape) return undefined;
    if (this.#waiting.includes(name)) {
      const cycle = [...this.#waiting.slice(this.#waiting.indexOf(name)), name].join(' -> ');
      throw new InputError(`these fields need each other: ${cycle}; to read the previous event, use $prev`, place);
    }
    return this.#compile(name, shape).value;
  }

  known(): string[] {
    return [...this.#fields.keys(), ...(this.#env.names?.known() ?? [])];
  }

  members(): Member[] {
    return [...this.#fields].map(([name, shape]) => this.#compile(name, shape).member);
  }

  #compile(name: string, shape: Shape): { member: Member; value: Value } {
    const done = this.#compiled.get(name);
    if (done) return done;
    const env = { ...part(this.#env, name), names: this };
    const { unit, record } = env;
    const own: Code[] = [unit.mark([record.name, ...env.path].join('.'), shape.place)];
    const make = (inner: Code[]): Value => shapeValue(shape, env, inner);
    this.#waiting.push(name);
    const made = shape.omit ? sometimes('omit', shape.omit, js`undefined`, env, own, make) : make(own);
    this.#waiting.pop();

    const code = unit.local();
    this.#statements.push(...own, js`const ${code} = ${made.code};`);
    const field = record.problems.attempt(() => fieldType(name, shape, made), shape.place) ?? { name, type: made.type };
    const { type, weight, constant } = made;
    let value: Value = shape.omit
      ? { code: js`(${code} ?? null)`, type: orNull(type), weight }
      : { code, type, weight };
    if (made === INVALID || constant) value = made;
    const compiled = { member: { field, code, hidden: shape.hidden, weight }, value };
    this.#compiled.set(name, compiled);
    return compiled;
  }
}
