// Distribution functions and their inverses.
import type { Random } from '../core/random.ts';
import { exp, log, log1p } from './portable-math.ts';

const HALF_LOG_TWO_PI = 0.9189385332046728;
const EPSILON = 1e-15;
const TINY = 1e-300;

/** A probability in (0, 1), at which every quantile is finite. */
export function drawProbability(random: Random): number {
  return ((random.bits() >>> 6) * 2 ** 26 + (random.bits() >>> 6) + 0.5) / 2 ** 52;
}

export function drawNormal(random: Random): number {
  return normalQuantile(drawProbability(random));
}

// The coefficients of Wichura's rational approximations (Applied Statistics algorithm 241), good to 16 digits.
// Each row is a numerator and then a denominator, highest power first.
const CENTRE = Float64Array.of(
  ...[2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987],
  ...[13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665],
  ...[5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597],
  ...[5394.196021424751, 687.1870074920579, 42.31333070160091, 1],
);
const TAIL = Float64Array.of(
  ...[7.745450142783414e-4, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684],
  ...[3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835],
  ...[1.0507500716444169e-9, 5.475938084995345e-4, 0.015198666563616457, 0.14810397642748008],
  ...[0.6897673349851, 1.6763848301838038, 2.053191626637759, 1],
);
const FAR_TAIL = Float64Array.of(
  ...[2.0103343992922881e-7, 2.7115555687434876e-5, 0.0012426609473880784, 0.026532189526576124],
  ...[0.29656057182850487, 1.7848265399172913, 5.463784911164114, 6.657904643501103],
  ...[2.0442631033899397e-15, 1.421511758316446e-7, 1.8463183175100548e-5, 7.868691311456133e-4],
  ...[0.014875361290850615, 0.1369298809227358, 0.599832206555888, 1],
);

function rational(coefficients: Float64Array, x: number): number {
  let above = coefficients[0];
  let below = coefficients[8];
  for (let i = 1; i < 8; i++) {
    above = above * x + coefficients[i];
    below = below * x + coefficients[i + 8];
  }
  return above / below;
}

export function normalQuantile(p: number): number {
  const offset = p - 0.5;
  if (Math.abs(offset) <= 0.425) return offset * rational(CENTRE, 0.180625 - offset * offset);
  const depth = Math.sqrt(-log(offset < 0 ? p : 1 - p));
  const size = depth <= 5 ? rational(TAIL, depth - 1.6) : rational(FAR_TAIL, depth - 5);
  return offset < 0 ? -size : size;
}

export function normalDensity(z: number): number {
  return exp(-0.5 * z * z - HALF_LOG_TWO_PI);
}

/** Keeps its relative precision far into the lower tail. */
export function normalCdf(z: number): number {
  if (z > 3) return 1 - normalCdf(-z);
  if (z < -3) {
    let fraction = -z;
    for (let k = 50; k > 0; k--) fraction = k / fraction - z;
    return normalDensity(z) / fraction;
  }
  let sum = z;
  for (let term = z, k = 3; Math.abs(term) > 1e-16; k += 2) {
    term *= (z * z) / k;
    sum += term;
  }
  return 0.5 + sum * normalDensity(z);
}

/** Stirling's series, after raising a small argument. */
export function logGamma(value: number): number {
  let x = value;
  let product = 1;
  for (; x < 12; x++) product *= x;
  const z = 1 / (x * x);
  const series = (1 / 12 - z * (1 / 360 - z * (1 / 1260 - z * (1 / 1680 - z / 1188)))) / x;
  return (x - 0.5) * log(x) - x + HALF_LOG_TWO_PI + series - (product === 1 ? 0 : log(product));
}

/** `first + a(1) / (b(1) + a(2) / (b(2) + ...))`, by Lentz's method. */
function continuedFraction(first: number, a: (k: number) => number, b: (k: number) => number): number {
  let value = first;
  let ratio = first;
  let inverse = 0;
  for (let k = 1; k < 100_000; k++) {
    inverse = 1 / (b(k) + a(k) * inverse || TINY);
    ratio = b(k) + a(k) / ratio || TINY;
    value *= ratio * inverse;
    if (Math.abs(ratio * inverse - 1) < EPSILON) break;
  }
  return value;
}

/** Solves `cdf(t) = p` by Newton's method, halving the bracket where that strays. `at` gives the cdf and its slope. */
function invert(p: number, guess: number, at: (t: number) => [number, number]): number {
  let [low, high] = [-746, 710];
  let t = Math.min(high, Math.max(low, guess));
  for (let step = 0; step < 100; step++) {
    const [cdf, slope] = at(t);
    if (cdf === p) break;
    if (cdf < p) low = t;
    else high = t;
    // In logarithms of the nearer tail, the curve is close to a straight line.
    const move = p < 0.5 ? (log(cdf / p) * cdf) / slope : (log((1 - p) / (1 - cdf)) * (1 - cdf)) / slope;
    if (Math.abs(move) < 1e-9) return t - move;
    t = t - move > low && t - move < high ? t - move : (low + high) / 2;
  }
  return t;
}

/** For a scale of 1. */
export function gammaQuantile(p: number, shape: number): number {
  const logNorm = logGamma(shape);
  const root = 1 - 1 / (9 * shape) + normalQuantile(p) / (3 * Math.sqrt(shape));
  const guess = root > 0.2 ? log(shape * root * root * root) : (log(p * shape) + logNorm) / shape;
  const logValue = invert(p, guess, (t) => {
    const x = exp(t);
    const slope = exp(shape * t - x - logNorm);
    if (x > shape + 1) {
      const first = x + 1 - shape;
      const fraction = continuedFraction(
        first,
        (k) => k * (shape - k),
        (k) => first + 2 * k,
      );
      return [1 - slope / fraction, slope];
    }
    let sum = 1 / shape;
    for (let term = sum, k = 1; term > sum * EPSILON; k++) {
      term *= x / (shape + k);
      sum += term;
    }
    return [slope * sum, slope];
  });
  return exp(logValue);
}

function betaFraction(x: number, a: number, b: number): number {
  const numerator = (k: number): number => {
    const m = k >> 1;
    return ((k & 1 ? -(a + m) * (a + b + m) : m * (b - m)) * x) / ((a + k - 1) * (a + k));
  };
  return a * continuedFraction(1, numerator, () => 1);
}

export function betaQuantile(p: number, a: number, b: number): number {
  const logNorm = logGamma(a) + logGamma(b) - logGamma(a + b);
  const logOdds = invert(p, log(a / b) + normalQuantile(p) * Math.sqrt(1 / a + 1 / b), (t) => {
    const shared = log1p(exp(-Math.abs(t)));
    const [logX, logRest] = [Math.min(t, 0) - shared, Math.min(-t, 0) - shared];
    const slope = exp(a * logX + b * logRest - logNorm);
    const x = exp(logX);
    if (x < (a + 1) / (a + b + 2)) return [slope / betaFraction(x, a, b), slope];
    return [1 - slope / betaFraction(exp(logRest), b, a), slope];
  });
  return 1 / (1 + exp(-logOdds));
}
