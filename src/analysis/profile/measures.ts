export interface Bin {
  /** Included. */
  readonly from: number;
  /** Excluded, except in the last bin of fractional numbers. */
  readonly to: number;
  readonly count: number;
}

/** The Kolmogorov-Smirnov distance of two sorted samples: the largest gap between their distribution functions. */
export function ksDistance(a: Float64Array, b: Float64Array): number {
  let largest = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const value = Math.min(a[i], b[j]);
    while (a[i] === value) i++;
    while (b[j] === value) j++;
    largest = Math.max(largest, Math.abs(i * b.length - j * a.length));
  }
  return largest / (a.length * b.length);
}

/** Pearson's correlation over the rows in which neither is NaN. It is 0 if either is constant there. */
export function correlation(a: readonly number[], b: readonly number[]): number {
  let [count, meanA, meanB, squaresA, squaresB, products] = [0, 0, 0, 0, 0, 0];
  for (let i = Math.min(a.length, b.length) - 1; i >= 0; i--) {
    const offA = a[i] - meanA;
    const offB = b[i] - meanB;
    if (Number.isNaN(offA + offB)) continue;
    count++;
    meanA += offA / count;
    meanB += offB / count;
    squaresA += offA * (a[i] - meanA);
    squaresB += offB * (b[i] - meanB);
    products += offA * (b[i] - meanB);
  }
  return products / (Math.sqrt(squaresA) * Math.sqrt(squaresB)) || 0;
}

interface HistogramRange {
  readonly min: number;
  readonly max: number;
  /** How many values the sample stands for. */
  readonly total: number;
  /** The gap between possible values, such as 1 for whole numbers; each bin then spans equally many of them. */
  readonly step?: number;
}

/** At most `mostBins` bins of equal width. */
export function histogram(sample: Float64Array, { min, max, total, step }: HistogramRange, mostBins: number): Bin[] {
  if (sample.length === 0) return [];
  const width = step ? Math.ceil(((max - min) / step + 1) / mostBins) * step : max / mostBins - min / mostBins;
  if (width === 0) return [{ from: min, to: max, count: total }];
  const counts = new Array<number>(step ? Math.floor((max - min) / width) + 1 : mostBins).fill(0);
  for (const value of sample) counts[Math.min(counts.length - 1, Math.floor((value - min) / width))]++;
  return counts.map((count, i) => ({
    from: min + i * width,
    to: !step && i === counts.length - 1 ? max : min + (i + 1) * width,
    count: Math.round((count * total) / sample.length),
  }));
}
