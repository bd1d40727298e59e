// Zipf ranks by rejection-inversion (Hörmann and Derflinger): invert the area under x^-exponent, and keep the nearest
// rank unless the draw fell in the sliver by which that area exceeds the rank's weight. It needs no table.
import { wholeNumber } from '../core/options.ts';
import type { Random } from '../core/random.ts';
import { INT } from '../core/types.ts';
import { indexByShare } from './choice.ts';
import { checkRange, checkWhole, distribution } from './distribution.ts';
import { notNegative, numberParam } from './params.ts';
import { exp, expm1, log, log1p, pow } from './portable-math.ts';

const MAX_RANKS = 1e12;
const MAX_EXPONENT = 20;
const TABLED_RANKS = 4096;

/** The area under the curve from 1 to `x`. */
function areaTo(x: number, exponent: number): number {
  return exponent === 1 ? log(x) : expm1((1 - exponent) * log(x)) / (1 - exponent);
}

function pointAt(area: number, exponent: number): number {
  return exp(exponent === 1 ? area : log1p(Math.max(-1, area * (1 - exponent))) / (1 - exponent));
}

function drawRank(random: Random, size: number, exponent: number, firstEnd: number, end: number): number {
  for (;;) {
    // Rank 1 gets exactly its weight, which is 1, in front of the curve.
    const area = firstEnd - 1 + random.float() * (end - firstEnd + 1);
    if (area <= firstEnd) return 1;
    const x = pointAt(area, exponent);
    const rank = Math.min(size, Math.max(2, Math.floor(x + 0.5)));
    // The sliver is at the rank's left end, and up to an exponent of 4 it is narrower than this.
    if (exponent <= 4 && (x - rank + 0.5) * 4 * rank * rank > exponent * (exponent + 1)) return rank;
    if (area >= areaTo(rank + 0.5, exponent) - pow(rank, -exponent)) return rank;
  }
}

/** A rank from 1 to `size`, with a chance in proportion to rank^-exponent. `size` is at least 1, `exponent` at least 0. */
export function zipfRank(random: Random, size: number, exponent: number): number {
  return drawRank(random, size, exponent, areaTo(1.5, exponent), areaTo(size + 0.5, exponent));
}

/** The first ranks come from a table. Beyond them the area under the curve is as good as the sum. */
function zipfQuantile(size: number, exponent: number): (p: number) => number {
  const weights = Array.from({ length: Math.min(size, TABLED_RANKS) }, (_, index) => pow(index + 1, -exponent));
  const rankAt = indexByShare(weights);
  const head = weights.reduce((sum, weight) => sum + weight);
  const tailStart = areaTo(weights.length + 0.5, exponent);
  const total = head + (areaTo(size + 0.5, exponent) - tailStart);
  return (p) => {
    if (p * total <= head) return rankAt((p * total) / head) + 1;
    return Math.min(size, Math.floor(pointAt(tailStart + (p * total - head), exponent) + 0.5));
  };
}

export const zipf = distribution({
  name: 'zipf',
  summary:
    'A rank from 1 to `size`, with a chance in proportion to `1 / rank ** exponent`: a few hot keys and a long tail. It takes up to 10^12 ranks in constant memory, and an exponent from 0 to 20.',
  params: [numberParam('size', wholeNumber(1, MAX_RANKS)), numberParam('exponent', notNegative.default(1))],
  examples: ['zipf(1000)', 'zipf(100000000, 1.2)'],
  type: INT,
  law(size, exponent) {
    checkWhole('size', size, 1, MAX_RANKS);
    checkRange('exponent', exponent, 0, MAX_EXPONENT);
    const firstEnd = areaTo(1.5, exponent);
    const end = areaTo(size + 0.5, exponent);
    let inverse: ((p: number) => number) | undefined;
    return {
      extremes: [1, size],
      quantile(p) {
        inverse ??= zipfQuantile(size, exponent);
        return inverse(p);
      },
      draw: (random) => drawRank(random, size, exponent, firstEnd, end),
    };
  },
});
