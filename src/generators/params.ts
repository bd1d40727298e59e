// Building blocks for the parameters of built-ins.
import { z } from 'zod';
import { InputError, show } from '../core/errors.ts';
import { duration, number, parsed, text, wholeNumber } from '../core/options.ts';
import { ANY, type DataType, FLOAT, INT, orNull } from '../core/types.ts';
import type { Argument, Bound, Builtin, CallSite, Parameter, Traits } from './builtin.ts';

/** The longest text that a built-in makes, in characters. */
export const MAX_TEXT_LENGTH = 2 ** 24;

export const positive = number.pipe(z.number().positive());
export const notNegative = number.pipe(z.number().nonnegative());
/** A bound that may be left out, or be null so that the next can be given. */
export const optionalBound = number.nullish().transform((value) => value ?? undefined);
export const textLength = wholeNumber(0, MAX_TEXT_LENGTH);
export const period = duration.pipe(z.number().positive());

/** A number from 0 to 1, or a percentage with its sign. */
export const probability = parsed("a probability from 0 to 1, or a percentage such as '5%'", (value) => {
  const percent = typeof value === 'string' ? /^\s*([\d.]+)\s*%\s*$/.exec(value) : null;
  const share = percent ? Number(percent[1]) / 100 : value;
  return typeof share === 'number' && share >= 0 && share <= 1 ? share : undefined;
});

export function constantParam(name: string, schema: z.ZodType): Parameter {
  return { name, schema };
}

export function numberParam(name: string, schema: z.ZodType = number): Parameter {
  return { name, schema, computed: 'number' };
}

export function textParam(name: string, schema: z.ZodType = text): Parameter {
  return { name, schema, computed: 'text' };
}

export function listParam(name: string, schema: z.ZodType = z.array(z.unknown())): Parameter {
  return { name, schema, computed: 'list' };
}

const anyValue = z.unknown().refine((value) => value !== undefined, 'is missing; expected a value');

export function anyParam(name: string, schema: z.ZodType = anyValue): Parameter {
  return { name, schema, computed: 'any' };
}

/** The values of all arguments, if all are constant. */
export function constantsOf<Values extends unknown[]>(site: CallSite): Values | undefined {
  return site.args.every(({ constant }) => constant) ? (site.args.map(({ value }) => value) as Values) : undefined;
}

/** Whether the call has this optional argument. */
export function isGiven(argument: Argument): boolean {
  return !argument.constant || argument.value !== undefined;
}

/** The type of an argument as `draw` sees it, when a null would have made the call null. */
export function notNull(type: DataType): DataType {
  return type.nullable && type.kind !== 'any' && type.kind !== 'null' ? { ...type, nullable: false } : type;
}

export function itemsOf({ type }: Argument): DataType {
  return type.kind === 'array' ? type.items : ANY;
}

/** The traits of a call that gives one of these values. */
export function listedTraits(values: readonly unknown[]): Traits {
  return { domain: { size: values.length, at: (index) => values[index] } };
}

export function refuse(name: string, expected: string, found: unknown): never {
  throw new InputError(`${name}: expected ${expected}, found ${show(found)}`);
}

export function checkOrder(min: number | bigint, max: number | bigint, low = 'min', high = 'max'): void {
  if (!(min <= max)) throw new InputError(`${low} ${min} is above ${high} ${max}; swap them`);
}

export function checkLength(length: number): void {
  if (!Number.isInteger(length) || length < 0 || length > MAX_TEXT_LENGTH) {
    refuse('length', `a whole number from 0 to ${MAX_TEXT_LENGTH}`, length);
  }
}

/** Refuses two constant arguments that are in the wrong order, whatever the other arguments are. */
export function checkConstantOrder(low: Argument, high: Argument): void {
  if (typeof low.value === 'number' && typeof high.value === 'number') checkOrder(low.value, high.value);
}

/** A function whose code is the same for every call. */
interface Plain extends Omit<Builtin, 'bind'> {
  /** Given as a function, it may also refuse the arguments. */
  readonly type: DataType | ((...args: Argument[]) => DataType);
  readonly draw: Bound['draw'];
}

export function plain({ type, draw, ...declaration }: Plain): Builtin {
  return { ...declaration, bind: ({ args }) => ({ type: typeof type === 'function' ? type(...args) : type, draw }) };
}

/** A plain function whose result depends on its arguments alone. */
export function pure(declaration: Plain): Builtin {
  return plain({ ...declaration, pure: true });
}

/** `int` if every argument that is given is one, and else `float`. */
export function numberType(...args: Argument[]): DataType {
  return args.every((arg) => !isGiven(arg) || arg.type.kind === 'int') ? INT : FLOAT;
}

/** Remembers what `make` gave, for keys that are computed per event. It forgets all when it holds `limit`. */
export function memoize<Key, Value>(make: (key: Key) => Value, limit = 1000): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size >= limit) known.clear();
      value = make(key);
      known.set(key, value);
    }
    return value;
  };
}

/** Prepares an argument for use: at load if it is constant, and else once for each value that it takes. */
export function prepared<Key, Value>(argument: Argument, prepare: (key: Key) => Value): (key: Key) => Value {
  if (!argument.constant) return memoize(prepare);
  const value = prepare(argument.value as Key);
  return () => value;
}

/** The type of a result that is null when the first argument, which may be anything, is null. */
export function nullIfNull(type: DataType): (value: Argument) => DataType {
  return (value) => (value.type.nullable ? orNull(type) : type);
}
