import { wholeNumber } from '../core/options.ts';
import type { Random } from '../core/random.ts';
import { INT } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import { indexByShare } from './choice.ts';
import { checkRange, checkWhole, distribution } from './distribution.ts';
import { checkOrder, notNegative, numberParam, probability } from './params.ts';
import { exp, log, log1p } from './portable-math.ts';
import { drawProbability, logGamma } from './special-functions.ts';
import { zipf } from './zipf.ts';

const MAX_COUNT = 1e9;
/** Below this mean, counting up from 0 is quicker than rejection. */
const SMALL_MEAN = 16;

/** A quantile function from a table of all counts within 9 standard deviations. The table is made on first use. */
function countQuantile(mean: number, sd: number, most: number, logMass: (count: number) => number) {
  let lookUp: ((p: number) => number) | undefined;
  return (p: number): number => {
    if (sd === 0) return mean;
    const first = Math.max(0, Math.floor(mean - 9 * sd - 20));
    if (!lookUp) {
      const length = Math.min(most, Math.ceil(mean + 9 * sd + 20)) - first + 1;
      lookUp = indexByShare(Array.from({ length }, (_, index) => exp(logMass(first + index))));
    }
    return first + lookUp(p);
  };
}

/** Hörmann's transformed rejection, which suits any bell-shaped count whose mean is 10 or more. */
function drawByRejection(random: Random, hat: Hat, most: number, logMass: (count: number) => number): number {
  const { centre, a, b, sure, scale } = hat;
  for (;;) {
    const u = drawProbability(random) - 0.5;
    const v = drawProbability(random);
    const edge = 0.5 - Math.abs(u);
    const count = Math.floor(((2 * a) / edge + b) * u + centre);
    if (edge >= 0.07 && v <= sure) return count;
    if (count >= 0 && count <= most && log((v * scale) / (a / (edge * edge) + b)) <= logMass(count)) return count;
  }
}

interface Hat {
  readonly centre: number;
  readonly a: number;
  readonly b: number;
  /** Below this, a draw near the centre is accepted without a test. */
  readonly sure: number;
  readonly scale: number;
}

function poissonLogMass(mean: number, count: number): number {
  return count * log(mean) - mean - logGamma(count + 1);
}

function drawPoisson(random: Random, mean: number): number {
  if (mean < SMALL_MEAN) {
    let count = 0;
    for (let mass = exp(-mean), left = random.float() - mass; left >= 0 && mass > 1e-18; left -= mass) {
      mass *= mean / ++count;
    }
    return count;
  }
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const hat = {
    centre: mean + 0.43,
    a: 0.02483 * b - 0.059,
    b,
    sure: 0.9277 - 3.6224 / (b - 2),
    scale: 1.1239 + 1.1328 / (b - 3.4),
  };
  return drawByRejection(random, hat, Infinity, (count) => poissonLogMass(mean, count));
}

/** The logarithm of the chance of `count`, over that of `other`. */
function binomialLogRatio(trials: number, p: number, count: number, other: number): number {
  const ways = logGamma(other + 1) + logGamma(trials - other + 1) - logGamma(count + 1) - logGamma(trials - count + 1);
  return ways + (count - other) * log(p / (1 - p));
}

function drawBinomial(random: Random, trials: number, p: number): number {
  if (p > 0.5) return trials - drawBinomial(random, trials, 1 - p);
  if (trials * p < SMALL_MEAN) {
    let count = 0;
    for (let mass = exp(trials * log1p(-p)), left = random.float() - mass; left >= 0 && mass > 1e-18; left -= mass) {
      if (count === trials) break;
      mass *= (p * (trials - count)) / ((1 - p) * ++count);
    }
    return count;
  }
  const sd = Math.sqrt(trials * p * (1 - p));
  const b = 1.15 + 2.53 * sd;
  const hat = {
    centre: trials * p + 0.5,
    a: 0.0248 * b + 0.01 * p - 0.0873,
    b,
    sure: 0.92 - 4.2 / b,
    scale: (2.83 + 5.1 / b) * sd,
  };
  return drawByRejection(random, hat, trials, (count) =>
    binomialLogRatio(trials, p, count, Math.floor((trials + 1) * p)),
  );
}

export const discrete: readonly Builtin[] = [
  distribution({
    name: 'poisson',
    summary: 'The number of independent arrivals in a period, by its mean, which is at most a billion.',
    params: [numberParam('mean', notNegative)],
    examples: ['poisson(3)'],
    type: INT,
    law(mean) {
      checkRange('mean', mean, 0, MAX_COUNT);
      return {
        quantile: countQuantile(mean, Math.sqrt(mean), Infinity, (count) => poissonLogMass(mean, count)),
        draw: (random) => drawPoisson(random, mean),
      };
    },
  }),
  distribution({
    name: 'binomial',
    summary: 'The number of successes in up to a billion `trials`, each with probability `p`.',
    params: [numberParam('trials', wholeNumber(0, MAX_COUNT)), numberParam('p', probability)],
    examples: ['binomial(20, 0.1)', "binomial(1000, '2%')"],
    type: INT,
    law(trials, p) {
      checkWhole('trials', trials, 0, MAX_COUNT);
      checkRange('p', p, 0, 1);
      const mean = trials * p;
      const logMass = (count: number): number => binomialLogRatio(trials, p, count, Math.round(mean));
      return {
        quantile: countQuantile(mean, Math.sqrt(mean * (1 - p)), trials, logMass),
        draw: (random) => drawBinomial(random, trials, p),
      };
    },
  }),
  zipf,
  distribution({
    name: 'benford',
    summary:
      "A whole number from `min` to `max` whose leading digits follow Benford's law. The law is exact over whole decades, such as 100 to 99999.",
    params: [numberParam('min', wholeNumber(1).default(1)), numberParam('max', wholeNumber(1).default(9))],
    examples: ['benford()', 'benford(100, 999999) / 100'],
    type: INT,
    law(min, max) {
      checkWhole('min', min, 1, Number.MAX_SAFE_INTEGER);
      checkWhole('max', max, 1, Number.MAX_SAFE_INTEGER);
      checkOrder(min, max);
      const span = log((max + 1) / min);
      return { extremes: [min, max], quantile: (p) => Math.min(max, Math.floor(min * exp(p * span))) };
    },
  }),
];
