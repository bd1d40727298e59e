// Math.exp, Math.sin and their kin may differ in the last digit between Node versions and processors. These use only
// operations that IEEE 754 defines exactly, so seeded output is the same everywhere.

const bits = new DataView(new ArrayBuffer(8));
// Constants in parts: a part with few digits can be multiplied by a whole number without rounding.
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
const HALF_PI_HIGH = 1.5707963267341256;
const HALF_PI_MIDDLE = 6.077100506303966e-11;
const HALF_PI_LOW = 2.0222662487959506e-21;
/** What `Math.PI` lacks. */
const PI_REST = 1.2246467991473532e-16;
const TWO_PI = 2 * Math.PI;

/** From 2^-540 to 2^540. */
const POWERS_OF_TWO = Float64Array.from({ length: 1081 }, (_, index) => {
  bits.setUint32(0, (index + 483) << 20);
  return bits.getFloat64(0);
});

/** e^x - 1 - x, for |x| up to ln(2) / 2. */
function expTail(x: number): number {
  const z = x * x;
  const even = 1 / 2 + z * (1 / 24 + z * (1 / 720 + z * (1 / 40320 + z * (1 / 3628800 + z / 479001600))));
  const odd = 1 / 6 + z * (1 / 120 + z * (1 / 5040 + z * (1 / 362880 + z * (1 / 39916800 + z / 6227020800))));
  return z * (even + x * odd);
}

export function exp(x: number): number {
  if (!(x < 710)) return x * Number.POSITIVE_INFINITY;
  if (x < -746) return 0;
  const twos = Math.floor(x * Math.LOG2E + 0.5) | 0;
  const high = x - twos * LN2_HIGH;
  const low = twos * LN2_LOW;
  const head = 1 + high;
  const reduced = head + (1 - head + high + (expTail(high - low) - low));
  return reduced * POWERS_OF_TWO[540 + (twos >> 1)] * POWERS_OF_TWO[540 + twos - (twos >> 1)];
}

export function expm1(x: number): number {
  return Math.abs(x) < 0.34 ? x + expTail(x) : exp(x) - 1;
}

export function log(x: number): number {
  if (!(x > 1e-300 && x < Number.POSITIVE_INFINITY)) {
    if (x === 0) return Number.NEGATIVE_INFINITY;
    if (x > 0 && x < 1) return log(x * POWERS_OF_TWO[640]) - 100 * Math.LN2;
    return x > 0 ? x : Number.NaN;
  }
  // x = 2^twos * (1 + f), with 1 + f within a factor of √2 of 1; then ln(1 + f) = 2 atanh(s).
  bits.setFloat64(0, x, true);
  const twos = (bits.getInt32(4, true) - 0x3fe6a09e) >> 20;
  const f = x * POWERS_OF_TWO[540 - (twos >> 1)] * POWERS_OF_TWO[540 - twos + (twos >> 1)] - 1;
  const s = f / (2 + f);
  const z = s * s;
  const w = z * z;
  const series =
    z * (2 / 3 + w * (2 / 7 + w * (2 / 11 + w * (2 / 15 + w * (2 / 19))))) +
    w * (2 / 5 + w * (2 / 9 + w * (2 / 13 + w * (2 / 17 + w * (2 / 21)))));
  const halfSquare = 0.5 * f * f;
  return twos * LN2_HIGH + (f - (halfSquare - (s * (halfSquare + series) + twos * LN2_LOW)));
}

export function log1p(x: number): number {
  const sum = 1 + x;
  return sum === 1 || sum === Number.POSITIVE_INFINITY ? x : log(sum) * (x / (sum - 1));
}

/** `base ** exponent`, exact for whole numbers whose power a double can hold. */
export function pow(base: number, exponent: number): number {
  const size = Math.abs(exponent);
  if (size <= 1024 && Number.isInteger(size * 2)) {
    let result = Number.isInteger(size) ? 1 : Math.sqrt(base);
    for (let left = size | 0, square = base; left > 0; left >>= 1, square *= square) {
      if (left & 1) result *= square;
    }
    return exponent < 0 ? 1 / result : result;
  }
  if (base < 0 && Number.isInteger(exponent)) return (exponent % 2 === 0 ? 1 : -1) * pow(-base, exponent);
  return exp(exponent * log(base));
}

/** The sine of `quarters` right angles plus `x`, for |x| up to π/4. */
function sineNear(quarters: number, x: number): number {
  const z = x * x;
  let value: number;
  if (quarters & 1) {
    const tail = 1 / 3628800 - z * (1 / 479001600 - z * (1 / 87178291200 - z / 20922789888000));
    value = 1 - z * (1 / 2 - z * (1 / 24 - z * (1 / 720 - z * (1 / 40320 - z * tail))));
  } else {
    const tail = 1 / 39916800 - z * (1 / 6227020800 - z * (1 / 1307674368000 - z / 355687428096000));
    value = x - x * z * (1 / 6 - z * (1 / 120 - z * (1 / 5040 - z * (1 / 362880 - z * tail))));
  }
  return quarters & 2 ? 0 - value : value;
}

function shiftedSine(x: number, shift: number): number {
  if (Math.abs(x) > 1e6) {
    const rest = x % TWO_PI;
    return shiftedSine(rest - ((x - rest) / TWO_PI) * 2 * PI_REST, shift);
  }
  const quarters = Math.floor(x * (2 / Math.PI) + 0.5);
  const rest = x - quarters * HALF_PI_HIGH - quarters * HALF_PI_MIDDLE - quarters * HALF_PI_LOW;
  return sineNear(quarters + shift, rest);
}

export function sin(x: number): number {
  return shiftedSine(x, 0);
}

export function cos(x: number): number {
  return shiftedSine(x, 1);
}

/** The sine of an angle in whole turns. It is exactly 0, 1 or -1 at each quarter. */
export function sinOfTurns(turns: number): number {
  const scaled = (turns - Math.floor(turns)) * 4;
  const quarters = Math.floor(scaled + 0.5);
  return sineNear(quarters, (scaled - quarters) * (Math.PI / 2));
}

const ATAN_OF_EIGHTHS = [
  0, 0.12435499454676144, 0.24497866312686414, 0.35877067027057225, 0.4636476090008061, 0.5585993153435624,
  0.6435011087932844, 0.7188299996216245, 0.7853981633974483,
];

export function atan(x: number): number {
  if (x < 0) return -atan(-x);
  if (x > 1) return Math.PI / 2 - (atan(1 / x) - PI_REST / 2);
  const eighths = Math.round(x * 8);
  const t = (x - eighths / 8) / (1 + (x * eighths) / 8);
  const z = t * t;
  const tail = t * z * (1 / 3 - z * (1 / 5 - z * (1 / 7 - z * (1 / 9 - z * (1 / 11 - z / 13)))));
  return ATAN_OF_EIGHTHS[eighths] + (t - tail);
}

export function atan2(y: number, x: number): number {
  if (x === 0) return Math.sign(y) * (Math.PI / 2);
  if (x > 0) return atan(y / x);
  return atan(y / x) + (y < 0 ? -Math.PI : Math.PI);
}
