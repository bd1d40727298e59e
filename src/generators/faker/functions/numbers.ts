import { InputError } from '../../../core/errors.ts';
import { BOOLEAN, type DataType, FLOAT, INT, INT64 } from '../../../core/types.ts';
import { floatBetween, intBetween, roundedType, roundTo } from '../../numbers.ts';
import { checkOrder, listedTraits } from '../../params.ts';
import {
  converted,
  define,
  type FakerFunction,
  type FakerFunctions,
  type Known,
  type Prepared,
} from '../definition.ts';
import { bigWhole, number, places, positive, whole, within } from '../options.ts';

function decimalsOf(step: number): number {
  const [digits, exponent] = step.toExponential().split('e');
  return Math.max(0, (digits.split('.')[1]?.length ?? 0) - Number(exponent));
}

/** The multiples of `step` from `min` to `max`. */
function multiples(min: number, max: number, step: number): Prepared {
  if (step === 1) return intBetween(min, max);
  const decimals = decimalsOf(step);
  if (decimals <= 20 && step === Number(`1e-${decimals}`)) return floatBetween(min, max, decimals);
  checkOrder(min, max);
  const at = (steps: number): number => roundTo(steps * step, decimals);
  const [low, high] = [Math.round(min / step), Math.round(max / step)];
  const [first, last] = [at(low) < min ? low + 1 : low, at(high) > max ? high - 1 : high];
  if (first > last) throw new InputError(`there is no multiple of ${step} from ${min} to ${max}`);
  const steps = intBetween(first, last);
  return { ...converted(steps, at), quantile: (p) => at(steps.quantile?.(p) as number) };
}

/** The type of a number that is rounded to the places in one option, or to `fallback` places without it. */
export function typeByPlaces(option: Known[string], fallback?: number): DataType {
  const decimals = option ? (option.value as number | undefined) : fallback;
  return decimals === undefined ? FLOAT : roundedType(decimals);
}

function typeByStep(step: unknown): DataType {
  return typeof step === 'number' ? roundedType(decimalsOf(step)) : FLOAT;
}

function inBase(base: number, defaultMax: number): FakerFunction {
  return define({
    options: { max: number, min: number },
    positional: 1,
    anyLocale: true,
    prepare: ({ min = 0, max = defaultMax }) =>
      converted(intBetween(min, max), (value: number) => value.toString(base)),
  });
}

const OLD_SPAN = 99_999;

export const oldNumber = define({
  options: { max: number, min: number, precision: positive },
  positional: 1,
  anyLocale: true,
  type: ({ precision }) => (!precision || Number.isInteger(precision.value) ? INT : typeByStep(precision.value)),
  prepare: ({ min = 0, max = min + OLD_SPAN, precision = 1 }) => multiples(min, max, precision),
});

export const oldFloat = define({
  options: { precision: positive, min: number, max: number },
  positional: 1,
  anyLocale: true,
  type: ({ precision }) => typeByStep(precision ? precision.value : 0.01),
  prepare: ({ min = 0, max = min + OLD_SPAN, precision = 0.01 }) =>
    min === max ? floatBetween(min, max) : multiples(min, max, precision),
});

export const numbers: FakerFunctions = {
  'datatype.boolean': define({
    options: { probability: within(0, 1) },
    anyLocale: true,
    type: BOOLEAN,
    prepare: ({ probability = 0.5 }) => ({
      ...listedTraits([false, true].filter((outcome) => probability !== Number(!outcome))),
      draw: (random) => random.chance(probability),
    }),
  }),
  'number.int': define({
    options: { max: number, min: number, multipleOf: whole(1, Number.MAX_SAFE_INTEGER) },
    positional: 1,
    anyLocale: true,
    type: INT,
    prepare({ min = 0, max = Number.MAX_SAFE_INTEGER, multipleOf = 1 }) {
      const anyWhole = intBetween(min, max);
      return multipleOf === 1 ? anyWhole : multiples(min, max, multipleOf);
    },
  }),
  'number.float': define({
    options: { max: number, min: number, fractionDigits: places, multipleOf: positive },
    positional: 1,
    renamed: { precision: 'multipleOf' },
    anyLocale: true,
    type: ({ fractionDigits, multipleOf }) =>
      multipleOf ? typeByStep(multipleOf.value) : typeByPlaces(fractionDigits),
    prepare({ min = 0, max = 1, fractionDigits, multipleOf }) {
      if (multipleOf === undefined) return floatBetween(min, max, fractionDigits);
      if (fractionDigits !== undefined) throw new InputError('give multipleOf or fractionDigits, not both');
      return multiples(min, max, multipleOf);
    },
  }),
  'number.bigInt': define({
    options: { max: bigWhole, min: bigWhole, multipleOf: bigWhole },
    positional: 1,
    anyLocale: true,
    type: INT64,
    prepare({ min = 0n, max = min + 999_999_999_999_999n, multipleOf: step = 1n }) {
      const anyWhole = intBetween(min, max);
      if (step === 1n) return anyWhole;
      const stepsUpTo = (bound: bigint): bigint => bound / step - (bound % step < 0n ? 1n : 0n);
      if (step < 1n || -stepsUpTo(-min) > stepsUpTo(max)) {
        throw new InputError(`there is no multiple of ${step} from ${min} to ${max}`);
      }
      return converted(intBetween(-stepsUpTo(-min), stepsUpTo(max)), (steps: bigint) => steps * step);
    },
  }),
  'number.binary': inBase(2, 1),
  'number.octal': inBase(8, 7),
  'number.hex': inBase(16, 15),
};
