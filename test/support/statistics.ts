// Tests of fit. They share no code with the generators. Each gives its statistic over the critical value at a
// significance of 0.1%, so a result below 1 passes.

const Z_999 = 3.0902;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function covariance(xs: readonly number[], ys: readonly number[]): number {
  const [x, y] = [mean(xs), mean(ys)];
  return mean(xs.map((value, index) => (value - x) * (ys[index] - y)));
}

export function standardDeviation(values: readonly number[]): number {
  return Math.sqrt(covariance(values, values));
}

export function pearson(xs: readonly number[], ys: readonly number[]): number {
  return covariance(xs, ys) / (standardDeviation(xs) * standardDeviation(ys));
}

/** Kolmogorov-Smirnov, against a continuous distribution function. */
export function ksMisfit(values: readonly number[], cdf: (x: number) => number): number {
  let distance = 0;
  for (const [index, value] of Float64Array.from(values).sort().entries()) {
    const expected = cdf(value);
    distance = Math.max(distance, expected - index / values.length, (index + 1) / values.length - expected);
  }
  return (distance * Math.sqrt(values.length)) / 1.9495;
}

/** Chi-square, where `chances[k]` is the chance of the value k. Neighbours are pooled until 20 are expected. */
export function chiSquareMisfit(values: readonly number[], chances: readonly number[]): number {
  if (values.some((value) => !(chances[value] > 0))) return Number.POSITIVE_INFINITY;
  const counts = chances.map(() => 0);
  for (const value of values) counts[value]++;
  const bins = [{ found: 0, expected: 0 }];
  let left = values.length;
  for (const [value, chance] of chances.entries()) {
    if (bins[0].expected >= 20 && left >= 20) bins.unshift({ found: 0, expected: 0 });
    bins[0].found += counts[value];
    bins[0].expected += chance * values.length;
    left -= chance * values.length;
  }
  const statistic = bins.reduce((sum, { found, expected }) => sum + (found - expected) ** 2 / expected, 0);
  // The critical value is Wilson and Hilferty's approximation.
  const spread = 2 / (9 * (bins.length - 1));
  return statistic / ((bins.length - 1) * (1 - spread + Z_999 * Math.sqrt(spread)) ** 3);
}

/** The distribution function of a density that need not be normalised, by the midpoint rule. */
export function integrate(density: (x: number) => number, from: number, to: number): (x: number) => number {
  const steps = 50_000;
  const width = (to - from) / steps;
  const areas = new Float64Array(steps + 1);
  for (let step = 0; step < steps; step++) areas[step + 1] = areas[step] + density(from + (step + 0.5) * width);
  return (x) => {
    const position = Math.min(steps, Math.max(0, (x - from) / width));
    const step = Math.min(steps - 1, Math.floor(position));
    return (areas[step] + (areas[step + 1] - areas[step]) * (position - step)) / areas[steps];
  };
}
