// Building blocks for the parameters of built-ins.
import { z } from 'zod';
import { InputError, show } from '../core/errors.ts';
import { duration, number, parsed, text, wholeNumber } from '../core/options.ts';
import { ANY, type DataType } from '../core/types.ts';
import type { Argument, CallSite, Parameter, Traits } from './builtin.ts';

/** The longest text that a built-in makes, in characters. */
export const MAX_TEXT_LENGTH = 2 ** 24;

export const positive = number.pipe(z.number().positive());
export const notNegative = number.pipe(z.number().nonnegative());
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
