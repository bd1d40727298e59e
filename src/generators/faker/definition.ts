// How a faker function is declared, and how the arguments of a call become its named options.
import { isRecord } from '../../core/data/restore.ts';
import { InputError, show } from '../../core/errors.ts';
import type { Random } from '../../core/random.ts';
import { suggestion } from '../../core/suggest.ts';
import { type DataType, STRING } from '../../core/types.ts';
import type { Argument, Moment, Traits } from '../builtin.ts';
import type { LocaleData } from './locale-data.ts';
import type { Check, Range } from './options.ts';

export type Draw<Value = unknown> = (random: Random, moment: Moment) => Value;

/** A function with its options settled. */
export interface Prepared<Value = unknown> extends Traits {
  readonly draw: Draw<Value>;
}

type Checks = Readonly<Record<string, Check<unknown>>>;
export type OptionsOf<Declared extends Checks> = { [Name in keyof Declared]?: ReturnType<Declared[Name]> };

/** What is known at load of each option that a call gives. */
export type Known = Readonly<Record<string, Argument | undefined>>;

export interface FakerFunction<Declared extends Checks = Checks> {
  /** In the order in which faker takes them, or took them up to version 8, as positional arguments. */
  readonly options: Declared;
  /** How many options may be positional; by default all. */
  readonly positional?: number;
  /** Earlier names of options. */
  readonly renamed?: Readonly<Record<string, string>>;
  /** Text, unless it is given. */
  readonly type?: DataType | ((known: Known) => DataType);
  /** The values are the same in every locale. */
  readonly anyLocale?: boolean;
  /** Runs at load if the options are constant. Otherwise it runs for each event, `once`, and must build no tables. */
  prepare(options: OptionsOf<Declared>, data: LocaleData, once: boolean): Prepared;
}

/** By `namespace.name`. */
export type FakerFunctions = Readonly<Record<string, FakerFunction>>;

export function define<Declared extends Checks>(definition: FakerFunction<Declared>): FakerFunction<Declared> {
  return definition;
}

export function withoutOptions(prepare: (data: LocaleData) => Prepared, type = STRING): FakerFunction {
  return { options: {}, type, prepare: (_options, data) => prepare(data) };
}

/** The same draws, each passed through `convert`, which must keep distinct values distinct. */
export function converted<From, To>(source: Prepared, convert: (value: From) => To): Prepared<To> {
  const { draw, domain, extremes } = source as Prepared<From>;
  return {
    domain: domain && { size: domain.size, at: (index) => convert(domain.at(index) as From) },
    extremes: (extremes as From[] | undefined)?.map((value) => convert(value)),
    draw: (random, moment) => convert(draw(random, moment)),
  };
}

export function exactly(size: number): Range {
  return { min: size, max: size };
}

export function drawCount(random: Random, { min, max }: Range): number {
  return min === max ? min : min + random.below(max - min + 1);
}

/** The members of an argument that is an object. */
type MembersOf<Value> = (argument: Value) => [string, Value][] | undefined;

function optionName({ options, renamed = {} }: FakerFunction, key: string): string {
  if (Object.hasOwn(options, key)) return key;
  if (Object.hasOwn(renamed, key)) return renamed[key];
  const names = Object.keys(options);
  throw new InputError(`unknown option ${show(key)}${suggestion(key, names) || '; this function takes none'}`);
}

function tooMany(names: readonly string[], positional: number): InputError {
  if (names.length === 0) return new InputError('this function takes no arguments');
  const named = `{ ${names.map((name) => `${name}: ...`).join(', ')} }`;
  return new InputError(`at most ${positional} of the arguments may go without a name; write ${named}`);
}

/** Gives each argument its option's name. An object stands for its members, unless the option there takes objects. */
export function nameArguments<Value>(
  definition: FakerFunction,
  args: readonly (Value | null | undefined)[],
  membersOf: MembersOf<Value>,
): [string, Value][] {
  const names = Object.keys(definition.options);
  const positional = definition.positional ?? names.length;
  const named: [string, Value][] = [];
  args.forEach((argument, index) => {
    if (argument === undefined || argument === null) return;
    const objects = index < positional ? definition.options[names[index]].objects : undefined;
    const members = objects === 'all' ? undefined : membersOf(argument);
    const isRange = objects === 'ranges' && members?.some(([key]) => key === 'min' || key === 'max');
    if (members && !isRange) for (const [key, member] of members) named.push([optionName(definition, key), member]);
    else if (index < positional) named.push([names[index], argument]);
    else throw tooMany(names, positional);
  });
  return named;
}

export function membersOfValue(value: unknown): [string, unknown][] | undefined {
  return isRecord(value) ? Object.entries(value) : undefined;
}

/** The checked options of a call. A null is an option left out. */
export function readOptions(definition: FakerFunction, args: readonly unknown[]): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  for (const [name, value] of nameArguments(definition, args, membersOfValue)) {
    if (value !== null && value !== undefined) options[name] = definition.options[name](value, name);
  }
  return options;
}
