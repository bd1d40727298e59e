import { InputError } from '../core/errors.ts';
import { FLOAT, INT } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import { decimalPlaces, roundedType, roundTo } from './numbers.ts';
import {
  checkConstantOrder,
  checkOrder,
  constantParam,
  notNull,
  numberParam,
  numberType,
  positive,
  pure,
  refuse,
} from './params.ts';
import { atan, atan2, cos, exp, log, pow, sin } from './portable-math.ts';

export function finite(result: number, name: string, x: number, y?: number): number {
  if (Number.isFinite(result)) return result;
  throw new InputError(`${name}(${y === undefined ? x : `${x}, ${y}`}) has no finite result`);
}

/** A whole number as a value of type int. */
export function toSafeInt(whole: number): number {
  return Math.abs(whole) <= Number.MAX_SAFE_INTEGER ? whole + 0 : refuse('result', 'a number within ±2^53', whole);
}

/** The remainder with the sign of the divisor. */
export function flooredModulo(x: number, divisor: number): number {
  const rest = x % divisor;
  return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest + 0;
}

/** Exact where `x` is a whole power of the base. */
function logTo(x: number, base: number): number {
  const result = log(x) / log(base);
  const whole = Math.round(result);
  return Math.abs(result - whole) < 1e-12 && pow(base, whole) === x ? whole + 0 : result;
}

function ofOne(name: string, summary: string, example: string, compute: (x: number) => number): Builtin {
  return pure({
    name,
    summary,
    params: [numberParam('x')],
    examples: [`${name}(${example})`],
    type: FLOAT,
    draw: (_random, _moment, x: number) => finite(compute(x), name, x),
  });
}

const toWhole = { params: [numberParam('x')], type: INT };

const rounding: Builtin[] = [
  {
    name: 'round',
    summary: 'Rounds half away from zero, to a whole number or to `decimals` places; -2 gives hundreds.',
    params: [numberParam('x'), constantParam('decimals', decimalPlaces.default(0))],
    examples: ['round(2.5)', 'round(normal(20, 3), 1)', 'round(1250, -2)'],
    pure: true,
    bind({ args }) {
      const decimals = args[1].value as number;
      return decimals > 0
        ? { type: roundedType(decimals), draw: (_random, _moment, x: number) => roundTo(x, decimals) }
        : { type: INT, draw: (_random, _moment, x: number) => toSafeInt(roundTo(x, decimals)) };
    },
  },
  pure({
    ...toWhole,
    name: 'floor',
    summary: 'Rounds down.',
    examples: ['floor($index / 10)'],
    draw: (_random, _moment, x: number) => toSafeInt(Math.floor(x)),
  }),
  pure({
    ...toWhole,
    name: 'ceil',
    summary: 'Rounds up.',
    examples: ['ceil(2.1)'],
    draw: (_random, _moment, x: number) => toSafeInt(Math.ceil(x)),
  }),
  pure({
    ...toWhole,
    name: 'trunc',
    summary: 'Rounds toward zero.',
    examples: ['trunc(-2.7)'],
    draw: (_random, _moment, x: number) => toSafeInt(Math.trunc(x)),
  }),
  pure({
    ...toWhole,
    name: 'sign',
    summary: '-1, 0 or 1.',
    examples: ['sign(-4)'],
    draw: (_random, _moment, x: number) => toSafeInt(Math.sign(x)),
  }),
];

const arithmetic: Builtin[] = [
  pure({
    name: 'abs',
    summary: 'The number without its sign.',
    params: [numberParam('x')],
    examples: ['abs(normal(0, 1))'],
    type: (x) => (x.type.kind === 'decimal' || x.type.kind === 'float' ? notNull(x.type) : numberType(x)),
    draw: (_random, _moment, x: number) => Math.abs(x),
  }),
  pure({
    name: 'clamp',
    summary: '`x`, or the bound that it exceeds.',
    params: [numberParam('x'), numberParam('min'), numberParam('max')],
    examples: ['clamp(normal(50, 30), 0, 100)'],
    type(x, min, max) {
      checkConstantOrder(min, max);
      return numberType(x, min, max);
    },
    draw(_random, _moment, x: number, min: number, max: number) {
      checkOrder(min, max);
      return Math.min(max, Math.max(min, x));
    },
  }),
  pure({
    name: 'mod',
    summary: 'The remainder with the sign of the divisor, as in Python: `mod(-1, 5)` is 4, where `-1 % 5` is -1.',
    params: [numberParam('x'), numberParam('divisor')],
    examples: ['mod($index - 3, 5)'],
    type: (x, divisor) =>
      divisor.value === 0 ? refuse('divisor', 'a number other than 0', 0) : numberType(x, divisor),
    draw: (_random, _moment, x: number, divisor: number) => finite(flooredModulo(x, divisor), 'mod', x, divisor),
  }),
  pure({
    name: 'pow',
    summary: '`x` to the power of `exponent`.',
    params: [numberParam('x'), numberParam('exponent')],
    examples: ['pow(1.05, $seq % 10)'],
    type: FLOAT,
    draw: (_random, _moment, x: number, exponent: number) => finite(pow(x, exponent), 'pow', x, exponent),
  }),
  ofOne('sqrt', 'The square root.', '2', Math.sqrt),
  ofOne('exp', 'e to the power of `x`.', '-$elapsed / 60', exp),
  pure({
    name: 'log',
    summary: 'The natural logarithm, or the one to `base`.',
    params: [numberParam('x', positive), numberParam('base', positive.optional())],
    examples: ['log($index + 1)', 'log(1000, 10)'],
    type: FLOAT,
    draw: (_random, _moment, x: number, base?: number) =>
      finite(base === undefined ? log(x) : logTo(x, base), 'log', x, base),
  }),
];

const trigonometry: Builtin[] = [
  pure({ name: 'pi', summary: 'π.', params: [], examples: ['2 * pi()'], type: FLOAT, draw: () => Math.PI }),
  ofOne('sin', 'The sine of an angle in radians.', '$elapsed / 10', sin),
  ofOne('cos', 'The cosine of an angle in radians.', 'pi()', cos),
  ofOne('tan', 'The tangent of an angle in radians.', '0.5', (x) => sin(x) / cos(x)),
  ofOne('asin', 'The inverse of `sin`.', '0.5', (x) => atan2(x, Math.sqrt((1 - x) * (1 + x)))),
  ofOne('acos', 'The inverse of `cos`.', '0.5', (x) => atan2(Math.sqrt((1 - x) * (1 + x)), x)),
  ofOne('atan', 'The inverse of `tan`.', '1', atan),
  pure({
    name: 'atan2',
    summary: 'The angle of the point (`x`, `y`), from -π to π.',
    params: [numberParam('y'), numberParam('x')],
    examples: ['atan2(1, -1)'],
    type: FLOAT,
    draw: (_random, _moment, y: number, x: number) => finite(atan2(y, x), 'atan2', y, x),
  }),
  ofOne('degrees', 'Radians as degrees.', 'pi()', (x) => x * (180 / Math.PI)),
  ofOne('radians', 'Degrees as radians.', '90', (x) => x * (Math.PI / 180)),
];

export const maths: readonly Builtin[] = [...rounding, ...arithmetic, ...trigonometry];
