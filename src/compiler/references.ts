// ref(), row() and recent(): a row of a Ref or a Source, or an event that a Master has already emitted.
import { InputError, type Place, show } from '../core/errors.ts';
import { type Key, permutation, type Random } from '../core/random.ts';
import { suggestion } from '../core/suggest.ts';
import { orNull } from '../core/types.ts';
import { zipfRank } from '../generators/zipf.ts';
import { type Code, js } from './code.ts';
import { type Env, Site, type Target } from './context.ts';
import type { Frame } from './frame.ts';
import { numberCode } from './operators.ts';
import type { Value } from './unit.ts';
import { memberValue } from './values.ts';

const STRATEGIES = ['uniform', 'zipf', 'unique', 'latest'] as const;

interface Strategy {
  readonly name: (typeof STRATEGIES)[number];
  /** A position below `size`. */
  readonly choose: (random: Random, size: number) => number;
}

type TargetOf<Kind extends Target['kind']> = Extract<Target, { kind: Kind }>;

function readStrategy(args: readonly Value[]): Strategy {
  const [written = 'uniform', exponent = 1] = args.map(({ constant }) => constant?.value ?? null);
  const name = STRATEGIES.find((known) => known === written);
  if (!name)
    throw new InputError(`ref(): unknown way to choose ${show(written)}${suggestion(String(written), STRATEGIES)}`);
  if (args.length > (name === 'zipf' ? 2 : 1) || typeof exponent !== 'number' || !(exponent > 0)) {
    throw new InputError("ref(): only 'zipf' takes a third argument, a constant exponent above 0");
  }
  if (name === 'zipf') return { name, choose: (random, size) => zipfRank(random, size, exponent) - 1 };
  return { name, choose: name === 'latest' ? (_random, size) => size - 1 : (random, size) => random.below(size) };
}

/** Deals the positions of a pool in a shuffled order. The pool's size is final only once compiling ends. */
function dealer(name: string, pool: TargetOf<'rows'>, key: Key): (turn: number) => number {
  let shuffled: { size: number; at: (turn: number) => number } | undefined;
  return (turn) => {
    const size = pool.size();
    if (turn >= size) throw new InputError(`ref('${name}', 'unique') has used all ${size} rows; raise their count`);
    if (shuffled?.size !== size) shuffled = { size, at: permutation(size, key) };
    return shuffled.at(turn);
  };
}

function rowPosition(name: string, pool: TargetOf<'rows'>, strategy: Strategy, env: Env): Code {
  const { unit, record, loop, place } = env;
  const site = new Site(env, `ref ${name}`);
  if (strategy.name !== 'unique') return js`${unit.use(strategy.choose)}(${site.random()}, ${unit.use(pool)}.size())`;
  const width = loop?.width ?? 1;
  if (!Number.isFinite(width)) throw new InputError("ref(): 'unique' needs an array whose count is not an expression");
  record.surroundings.afterwards(() => {
    const needed = (record.count?.() ?? 0) * width;
    if (needed <= pool.size()) return;
    throw new InputError(`ref('${name}', 'unique') needs ${needed} rows, and there are ${pool.size()}`, place);
  });
  return js`${unit.use(dealer(name, pool, site.key))}(f.index * ${width} + ${loop?.element ?? 0})`;
}

function pastEvent(name: string, { type, history }: TargetOf<'events'>, strategy: Strategy, env: Env): Value {
  const { unit, record } = env;
  const site = new Site(env, `ref ${name}`);
  const cursor = strategy.name === 'unique' ? record.state?.cursor(site.id) : undefined;
  // A Master cannot wait for itself, so its first event gets null.
  const ofItself = name === record.name;
  if (cursor && env.loop) throw new InputError("ref(): 'unique' takes one event at a time, so not in an array");
  if (!ofItself) record.needs.waits.push({ history, cursor });
  record.needs.masters.add(name);
  record.needs.shared ||= cursor !== undefined;

  const draw = (random: Random, frame: Frame): unknown => {
    const first = Math.max(history.first, cursor?.next ?? 0);
    const size = history.countFor(frame) - first;
    if (size <= 0) return null;
    if (!cursor) return history.at(first + strategy.choose(random, size));
    cursor.next = first + 1;
    return history.at(first);
  };
  return { code: js`${unit.use(draw)}(${site.random()}, f)`, type: ofItself ? orNull(type) : type };
}

/** `recent(name, n)`: the n-th latest event that a Master has emitted, or null if there is none in reach. */
export function recentEvent(args: readonly Value[], place: Place, { unit, record }: Env): Value {
  const name = args[0]?.constant?.value;
  const target = typeof name === 'string' ? record.surroundings.target({ name, place }, record) : undefined;
  if (target?.kind !== 'events' || args.length !== 2) {
    throw new InputError('write recent(name, n), with the name of a Master in quotes; 1 is its latest event');
  }
  const { history, type } = target;
  record.needs.masters.add(name as string);
  const read = (back: number, frame: Frame): unknown => {
    const position = history.countFor(frame) - back;
    return Number.isInteger(back) && back >= 1 && position >= history.first ? history.at(position) : null;
  };
  return { code: js`${unit.use(read)}(${numberCode(args[1], unit)}, f)`, type: orNull(type) };
}

/** `rowCount(name?)`: how many rows a Ref or Source has, or else this record, as a constant. */
export function rowCountValue(args: readonly Value[], place: Place, { unit, record }: Env): Value {
  const name = args[0]?.constant?.value;
  const target = typeof name === 'string' ? record.surroundings.target({ name, place }, record) : undefined;
  const count = args.length === 0 ? record.count?.() : target?.kind === 'rows' ? target.size() : undefined;
  if (count !== undefined && args.length < 2) return unit.constant(count);
  throw new InputError('rowCount() needs a "count" on this record, or the name of a Ref or Source that has one');
}

function positionWithin(name: string, pool: TargetOf<'rows'>): (position: number) => number {
  return (position) => {
    if (Number.isInteger(position) && position >= 0 && position < pool.size()) return position;
    throw new InputError(`row('${name}', ${position}): expected a whole number from 0 to ${pool.size() - 1}`);
  };
}

/** A call of `ref` or `row`. With `field`, only that field is worked out, so pools may refer to one another. */
export function referenceValue(
  form: string,
  args: readonly Value[],
  field: string | undefined,
  place: Place,
  env: Env,
): Value {
  const { unit, record } = env;
  const [first, ...rest] = args;
  const name = first?.constant?.value;
  if (typeof name !== 'string') throw new InputError(`${form}() takes the name of a record, in quotes`);
  const target = record.surroundings.target({ name, place }, record);
  if (form === 'row' && (target.kind !== 'rows' || rest.length !== 1)) {
    throw new InputError('write row(name, position), with the name of a Ref or Source that has a count');
  }
  if (target.kind === 'rows') {
    const { type, weight, read } = target.reader(field);
    if (record.name !== name && (form === 'row' || readStrategy(rest).name === 'unique'))
      target.sizeUsers.add(record.name);
    const position =
      form === 'row'
        ? js`${unit.use(positionWithin(name, target))}(${numberCode(rest[0], unit)})`
        : rowPosition(name, target, readStrategy(rest), env);
    return { code: js`${unit.use(read)}(${position})`, type, weight };
  }
  let whole: Value;
  if (target.kind === 'events') {
    whole = pastEvent(name, target, readStrategy(rest), env);
  } else {
    if (rest.length > 0) throw new InputError(`"${name}" has no count, so there are no rows to choose among`);
    const site = new Site(env, `ref ${name}`);
    whole = { code: js`${unit.use(target.read)}(${site.hi}, ${site.lo}, f)`, type: target.type, weight: target.weight };
  }
  return field === undefined ? whole : memberValue(whole, unit.constant(field), unit);
}
