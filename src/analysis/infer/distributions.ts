// Fits a distribution to numbers. Its parameters are round numbers, so that none is a rare value of the sample.
import { builtins } from '../../generators/index.ts';
import { roundTo } from '../../generators/numbers.ts';
import { traitsOfCall } from '../bind-constants.ts';
import { Moments } from '../profile/column-stats.ts';
import { ksDistance } from '../profile/measures.ts';
import { type Counted, type Learner, percentOf, pickArguments, totalOf } from './learner.ts';

const MOST_PICKED = 32;
const MOST_BINS = 20;
/** A value with this share gets a bin of its own. */
const SPIKE_SHARE = 0.04;
/** The Kolmogorov-Smirnov distance up to which a named distribution stands in for the sample. */
const MOST_DISTANCE = 0.04;
const GRID = 2000;

interface Fit {
  readonly name: string;
  readonly args: readonly unknown[];
  /** Whether its values have the right decimals without `round`. */
  readonly isRounded?: boolean;
}

export function quantileOf({ name, args }: Fit): (probability: number) => number {
  const builtin = builtins.find((known) => known.name === name);
  const quantile = builtin && traitsOfCall(builtin, args).quantile;
  if (!quantile) throw new Error(`${name}() has no quantile function`);
  return quantile;
}

/** The number with the fewest digits from `low` to `high`. */
export function roundest(low: number, high: number): number {
  if (low <= 0 && high >= 0) return 0;
  const middle = low / 2 + high / 2;
  for (let digits = 1; digits <= 17; digits++) {
    const candidate = Number(middle.toPrecision(digits));
    if (candidate >= low && candidate <= high) return candidate;
  }
  return low;
}

/** Round bounds a little outside the sample, or at an end of it that is a common value. They do not cross 0. */
function boundsOf(sorted: Float64Array, common: readonly Counted<number>[]): [number, number] {
  const inner = Math.max(2, Math.floor(sorted.length / 20));
  const isCommon = (end: number): boolean => common.some(({ value }) => value === end);
  const outward = (end: number, neighbour: number, direction: number): number => {
    if (isCommon(end)) return end;
    const reach = end + direction * (Math.abs(end - neighbour) / 3 || Math.abs(end) / 100);
    return Number.isFinite(reach) ? roundest(Math.min(end, reach), Math.max(end, reach)) : end;
  };
  return [
    outward(sorted[0], sorted[inner], -1),
    outward(sorted[sorted.length - 1], sorted[sorted.length - 1 - inner], 1),
  ];
}

function namedFits(sorted: Float64Array, [min, max]: readonly number[], decimals: number | undefined): Fit[] {
  const [plain, logs] = [new Moments(), new Moments()];
  for (const value of sorted) {
    plain.add(value);
    logs.add(Math.log(value));
  }
  const centreAndSpread = ({ mean, standardDeviation: sd }: Moments): number[] => [
    roundest(mean - sd / 200, mean + sd / 200),
    Number(sd.toPrecision(3)),
  ];
  if (!(plain.standardDeviation > 0 && Math.max(-min, max) < 1e15)) return [];
  return [
    decimals === 0
      ? { name: 'int', args: [Math.ceil(min), Math.floor(max)], isRounded: true }
      : { name: 'float', args: [min, max, decimals], isRounded: true },
    { name: 'normal', args: [...centreAndSpread(plain), min, max] },
    ...(min >= 0 ? [{ name: 'exponential', args: [Number(plain.mean.toPrecision(3))] }] : []),
    ...(sorted[0] > 0 && logs.standardDeviation < 2 ? [{ name: 'lognormal', args: centreAndSpread(logs) }] : []),
  ];
}

/** Bins of about equal share, finer in the tails, which decide the variance. A common value has a bin of no width. */
function histogramFit(
  sorted: Float64Array,
  common: readonly Counted<number>[],
  bounds: number[],
  learner: Learner,
): Fit {
  const { length } = sorted;
  const bins = Math.max(2, Math.min(MOST_BINS, Math.floor(length / 3)));
  const tails = [0.001, 0.004, 0.015].filter((share) => share * length >= 4).flatMap((share) => [share, 1 - share]);
  const at = (rank: number): number => sorted[Math.max(0, Math.min(length - 1, Math.round(rank)))];
  const cuts = [...Array.from({ length: bins - 1 }, (_, i) => (i + 1) / bins), ...tails].map((share) => {
    const rank = share * length + learner.noise();
    const leeway = Math.max(1.5, (Math.min(share, 1 - share, 1 / bins) * length) / 3);
    return roundest(at(rank - leeway), at(rank + leeway));
  });
  const spikes = new Set(common.filter(({ count }) => count >= SPIKE_SHARE * length).map(({ value }) => value));
  const points = [...new Set([...bounds, ...cuts, ...spikes])].sort((a, b) => a - b);
  const edges = points.flatMap((point) => (spikes.has(point) ? [point, point] : [point]));
  if (edges.length === 1) edges.push(edges[0]);
  const counts = new Array<number>(edges.length - 1).fill(0);
  let bin = 0;
  for (const value of sorted) {
    const isPast = (): boolean => value > edges[bin + 1] || (value === edges[bin + 1] && edges[bin] !== value);
    while (bin < counts.length - 1 && isPast()) bin++;
    counts[bin]++;
  }
  const weights = counts.map((count) => percentOf(count === 0 ? 0 : Math.max(0.5, learner.blur(count)), length));
  return { name: 'histogram', args: [edges, weights] };
}

/** Whether a few common values can stand for all: the rare ones are few, and no long tail. */
function standsForAll(common: readonly Counted<number>[], sorted: Float64Array): boolean {
  if (common.length > MOST_PICKED || totalOf(common) < (1 - MOST_DISTANCE) * sorted.length) return false;
  const values = common.map(({ value }) => value);
  return sorted[sorted.length - 1] - sorted[0] <= 2 * (Math.max(...values) - Math.min(...values));
}

/** `sorted` has at least 10 finite numbers. Where only `decimals` places occur, the fit is judged after rounding. */
export function fitDistribution(sorted: Float64Array, decimals: number | undefined, learner: Learner): Fit {
  const { common } = learner.tally([...sorted]);
  if (standsForAll(common, sorted)) {
    return { name: 'pick', args: pickArguments(common.toSorted((a, b) => a.value - b.value)), isRounded: true };
  }
  const bounds = boundsOf(sorted, common);
  const isClose = (fit: Fit): boolean => {
    const quantile = quantileOf(fit);
    const drawn = Float64Array.from({ length: GRID }, (_, i) => quantile((i + 0.5) / GRID));
    const rounded = decimals === undefined ? drawn : drawn.map((value) => roundTo(value, decimals));
    // A large sample shows smaller differences: this is the test's critical value at 1%.
    return ksDistance(rounded, sorted) <= Math.min(MOST_DISTANCE, 0.005 + 1.63 / Math.sqrt(sorted.length));
  };
  // Noise is added to counts, and only a histogram is made of counts.
  const named = learner.isNoisy ? undefined : namedFits(sorted, bounds, decimals).find(isClose);
  return named ?? histogramFit(sorted, common, bounds, learner);
}
