import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { number } from '../core/options.ts';
import type { Random } from '../core/random.ts';
import { FLOAT } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import { indexByShare } from './choice.ts';
import { checkPositive, checkRange, distribution, type Law } from './distribution.ts';
import {
  checkConstantOrder,
  checkOrder,
  constantParam,
  isGiven,
  notNegative,
  numberParam,
  optionalBound,
  positive,
  refuse,
} from './params.ts';
import { exp, log } from './portable-math.ts';
import {
  betaQuantile,
  drawNormal,
  drawProbability,
  gammaQuantile,
  normalCdf,
  normalQuantile,
} from './special-functions.ts';

const MIN_SHAPE = 0.001;
const MAX_SHAPE = 1e6;
/** No normal draw is further from the mean than this many standard deviations. */
const NORMAL_REACH = 8.3;
const MAX_EXPONENT = 709;
/** Beyond this many standard deviations, probabilities are too small for a double. */
const FAR_TAIL = 35;

function truncatedQuantile(mean: number, sd: number, min: number, max: number): (p: number) => number {
  if (sd === 0 || min === max) return () => Math.min(max, Math.max(min, mean));
  const gap = Math.max(min - mean, mean - max);
  if (gap > FAR_TAIL * sd) {
    // This far out, the tail is an exponential one.
    const scale = (sd * sd) / gap;
    const within = 1 - exp((min - max) / scale);
    return (p) => (min > mean ? min - scale * log(1 - p * within) : max + scale * log(1 - (1 - p) * within));
  }
  // Only the lower tail keeps its precision, so a range above the mean is mirrored.
  const side = min > mean ? -1 : 1;
  const [from, to] = [normalCdf((side * (min - mean)) / sd), normalCdf((side * (max - mean)) / sd)];
  return (p) => {
    const share = Math.min(from * (1 - p) + to * p, 1 - 2 ** -53);
    return Math.min(max, Math.max(min, mean + side * sd * normalQuantile(share)));
  };
}

function normalLaw(mean: number, sd: number, min = -Infinity, max = Infinity): Law {
  checkRange('sd', sd, 0);
  checkOrder(min, max);
  let inverse: ((p: number) => number) | undefined;
  const quantile = (p: number): number => {
    inverse ??= truncatedQuantile(mean, sd, min, max);
    return inverse(p);
  };
  return {
    quantile,
    draw(random) {
      // Drawing again is quicker than inverting, unless the range is narrow. Both give the same distribution.
      for (let attempt = 0; attempt < 4; attempt++) {
        const value = mean + sd * drawNormal(random);
        if (value >= min && value <= max) return value;
      }
      return quantile(drawProbability(random));
    },
  };
}

const truncatedNormal = distribution({
  name: 'normal',
  summary: 'The bell curve. With `min` or `max` it is truncated: no value lies outside, and none pile up at a bound.',
  params: [
    numberParam('mean', number.default(0)),
    numberParam('sd', notNegative.default(1)),
    numberParam('min', optionalBound),
    numberParam('max', optionalBound),
  ],
  examples: ['normal(20, 2.5)', 'normal(40, 15, 18, 90)'],
  type: FLOAT,
  law: normalLaw,
});

const normal: Builtin = {
  ...truncatedNormal,
  bind(site) {
    const [, , min, max] = site.args;
    checkConstantOrder(min, max);
    const bound = truncatedNormal.bind(site);
    const [centre, spread, low = -Infinity, high = Infinity] = site.args.map(({ value }) => value as number);
    if (bound.quantile && Math.max(low - centre, centre - high) > FAR_TAIL * spread) {
      throw new InputError(
        `the range ${low} to ${high} is over ${FAR_TAIL} standard deviations from the mean, ${centre}`,
      );
    }
    if (isGiven(min) || isGiven(max)) {
      const extremes = [min.value, max.value].filter((value) => value !== undefined);
      return bound.quantile ? { ...bound, extremes } : bound;
    }
    return {
      ...bound,
      draw(random, _moment, mean: number, sd: number) {
        if (!(sd >= 0)) checkRange('sd', sd, 0);
        return mean + sd * drawNormal(random);
      },
    };
  },
};

/** Marsaglia and Tsang's method, for a shape of at least 1 and a scale of 1. */
function drawGamma(random: Random, shape: number): number {
  const base = shape - 1 / 3;
  const spread = 1 / Math.sqrt(9 * base);
  for (;;) {
    const z = drawNormal(random);
    const root = 1 + spread * z;
    if (root <= 0) continue;
    const cube = root * root * root;
    const u = drawProbability(random);
    if (u < 1 - 0.0331 * z * z * z * z || log(u) < 0.5 * z * z + base * (1 - cube + log(cube))) return base * cube;
  }
}

/** The logarithm of a gamma draw. For a small shape the draw itself is often too small for a double. */
function drawLogGamma(random: Random, shape: number): number {
  return log(drawGamma(random, shape + 1)) + log(drawProbability(random)) / shape;
}

function drawBeta(random: Random, a: number, b: number): number {
  if (a < 1 || b < 1) return 1 / (1 + exp(drawLogGamma(random, b) - drawLogGamma(random, a)));
  const x = drawGamma(random, a);
  return x / (x + drawGamma(random, b));
}

const histogram: Builtin = {
  name: 'histogram',
  summary: 'Picks a bin in proportion to `weights`, then any number in it. There is one more edge than weights.',
  params: [constantParam('edges', z.array(number).min(2)), constantParam('weights', z.array(notNegative))],
  examples: ['histogram([0, 10, 50, 200], [70, 25, 5])'],
  bind({ args }) {
    const [edges, weights] = args.map(({ value }) => value as number[]);
    if (weights.length !== edges.length - 1)
      refuse('weights', `${edges.length - 1} numbers, one for each bin`, weights);
    if (edges.some((edge, index) => edge < edges[index - 1])) refuse('edges', 'rising numbers', edges);
    const binAt = indexByShare(weights);
    const before = [0];
    for (const weight of weights) before.push(before[before.length - 1] + weight);
    const quantile = (p: number): number => {
      const bin = binAt(p);
      const share = (p * before[weights.length] - before[bin]) / weights[bin];
      return edges[bin] + (edges[bin + 1] - edges[bin]) * Math.min(1, Math.max(0, share));
    };
    return { type: FLOAT, quantile, draw: (random) => quantile(drawProbability(random)) };
  },
};

export const continuous: readonly Builtin[] = [
  normal,
  distribution({
    name: 'lognormal',
    summary: 'A positive number whose natural logarithm is `normal(mu, sigma)`. Its median is `exp(mu)`.',
    params: [numberParam('mu', number.default(0)), numberParam('sigma', notNegative.default(1))],
    examples: ['lognormal(3.5, 0.8)', 'lognormal(log(120), 0.5)'],
    type: FLOAT,
    law(mu, sigma) {
      checkRange('sigma', sigma, 0);
      if (!(mu + NORMAL_REACH * sigma < MAX_EXPONENT)) {
        throw new InputError(`mu ${mu} and sigma ${sigma} give numbers too large to hold; both describe the logarithm`);
      }
      return { quantile: (p) => exp(mu + sigma * normalQuantile(p)) };
    },
  }),
  distribution({
    name: 'exponential',
    summary: 'The wait between independent arrivals, by its mean. As an `interval` it gives Poisson arrivals.',
    params: [numberParam('mean', positive.default(1))],
    examples: ['exponential(500)'],
    type: FLOAT,
    law(mean) {
      checkPositive('mean', mean);
      return { quantile: (p) => -mean * log(1 - p) };
    },
  }),
  distribution({
    name: 'gamma',
    summary: 'A positive, skewed number with a mean of `shape * scale`. The shape is from 0.001 to a million.',
    params: [numberParam('shape', positive), numberParam('scale', positive.default(1))],
    examples: ['gamma(2, 30)'],
    type: FLOAT,
    law(shape, scale) {
      checkRange('shape', shape, MIN_SHAPE, MAX_SHAPE);
      checkPositive('scale', scale);
      return {
        quantile: (p) => scale * gammaQuantile(p, shape),
        draw: (random) => scale * (shape < 1 ? exp(drawLogGamma(random, shape)) : drawGamma(random, shape)),
      };
    },
  }),
  distribution({
    name: 'beta',
    summary: 'A share from 0 to 1 with a mean of `a / (a + b)`. Both are from 0.001 to a million.',
    params: [numberParam('a', positive), numberParam('b', positive)],
    examples: ['beta(2, 5)'],
    type: FLOAT,
    law(a, b) {
      checkRange('a', a, MIN_SHAPE, MAX_SHAPE);
      checkRange('b', b, MIN_SHAPE, MAX_SHAPE);
      return { quantile: (p) => betaQuantile(p, a, b), draw: (random) => drawBeta(random, a, b) };
    },
  }),
  distribution({
    name: 'pareto',
    summary: 'A heavy tail from `min` up. `shape` is at least 0.1; 1.16 puts 80% of the total in 20% of the values.',
    params: [numberParam('min', positive), numberParam('shape', positive)],
    examples: ['pareto(10, 1.16)'],
    type: FLOAT,
    law(min, shape) {
      checkPositive('min', min);
      checkRange('shape', shape, 0.1);
      return { quantile: (p) => min * exp(-log(1 - p) / shape) };
    },
  }),
  distribution({
    name: 'laplace',
    summary: 'A sharp peak at `mean` with exponential tails. `scale` is the mean distance from the peak.',
    params: [numberParam('mean', number.default(0)), numberParam('scale', notNegative.default(1))],
    examples: ['laplace(0, 0.5)'],
    type: FLOAT,
    law(mean, scale) {
      checkRange('scale', scale, 0);
      return { quantile: (p) => mean + scale * (p < 0.5 ? log(2 * p) : -log(2 - 2 * p)) };
    },
  }),
  distribution({
    name: 'triangular',
    summary: 'A number from `min` to `max`, most likely near `mode`, which by default is the middle.',
    params: [numberParam('min'), numberParam('max'), numberParam('mode', number.optional())],
    examples: ['triangular(1, 10, 3)'],
    type: FLOAT,
    law(min, max, mode = (min + max) / 2) {
      checkOrder(min, max);
      checkRange('mode', mode, min, max);
      const span = max - min;
      return {
        quantile: (p) =>
          p * span < mode - min
            ? min + Math.sqrt(p * span * (mode - min))
            : max - Math.sqrt((1 - p) * span * (max - mode)),
      };
    },
  }),
  histogram,
];
