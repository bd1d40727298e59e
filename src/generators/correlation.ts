// Correlated fields, through a Gaussian copula. Passing normal values through a skewed or discrete quantile function
// weakens their correlation, so each inner correlation is solved for at load.
import { InputError, show } from '../core/errors.ts';
import type { Random } from '../core/random.ts';
import { drawNormal, normalCdf, normalDensity } from './special-functions.ts';

type Quantile = (probability: number) => number;
type Matrix = readonly (readonly number[])[];

export const MAX_CORRELATED_FIELDS = 64;
/** A quantile function is tabulated in this many steps, over this many standard deviations on each side. */
const CELLS = 3000;
const REACH = 7.5;
const TERMS = 300;
/** How far the expected correlation may be from the one asked for. */
const TOLERANCE = 0.01;

const edgeOf = (cell: number): number => ((2 * cell) / CELLS - 1) * REACH;

/** A field as a function of a standard normal value, scaled to a mean of 0 and a variance of 1. */
interface Marginal {
  readonly steps: Float64Array;
  /** Its coefficients in the orthonormal Hermite polynomials, from degree 1. */
  readonly hermite: Float64Array;
}

function marginalOf(quantile: Quantile, weights: Float64Array, field: number): Marginal {
  const values = weights.map((_, cell) => quantile(normalCdf(edgeOf(cell + 0.5))));
  const mean = values.reduce((sum, value, cell) => sum + value * weights[cell], 0);
  const squares = values.map((value, cell) => (value - mean) * (value - mean) * weights[cell]);
  const variance = squares.reduce((sum, square) => sum + square);
  if (values[0] === values[CELLS - 1])
    throw new InputError(`field ${field + 1} never varies, so it has no correlation`);
  const inTails = squares.reduce((sum, square, cell) => (Math.abs(edgeOf(cell)) > 6 ? sum + square : sum), 0);
  if (!(inTails < variance / 10)) {
    throw new InputError(`field ${field + 1} has too heavy a tail for a Pearson correlation; choose a lighter one`);
  }
  const steps = values.map((value) => (value - mean) / Math.sqrt(variance));
  const hermite = new Float64Array(TERMS);
  const roots = Float64Array.from({ length: TERMS + 1 }, (_, degree) => Math.sqrt(degree));
  for (let cell = 1; cell < CELLS; cell++) {
    const z = edgeOf(cell);
    let older = 0;
    let current = (steps[cell] - steps[cell - 1]) * normalDensity(z);
    if (current === 0) continue;
    for (let degree = 1; degree <= TERMS; degree++) {
      hermite[degree - 1] += current / roots[degree];
      const next = (z * current - roots[degree - 1] * older) / roots[degree];
      older = current;
      current = next;
    }
  }
  return { steps, hermite };
}

/** The Pearson correlation of two fields as a function of the inner one: a power series, by Mehler's formula. */
function outerCorrelation(a: Marginal, b: Marginal, weights: Float64Array): (inner: number) => number {
  const terms = Array.from(a.hermite, (coefficient, degree) => coefficient * b.hermite[degree]);
  const series = (inner: number): number => terms.reduceRight((sum, term) => (sum + term) * inner, 0);
  // Two last terms stand for all that were cut off, so that the series is exact at 1 and -1.
  const above = weights.reduce((sum, weight, cell) => sum + weight * a.steps[cell] * b.steps[cell], -series(1));
  const below = weights.reduce(
    (sum, weight, cell) => sum + weight * a.steps[cell] * b.steps[CELLS - 1 - cell],
    -series(-1),
  );
  terms.push((above - below) / 2, (above + below) / 2);
  return series;
}

function solve(outer: (inner: number) => number, wanted: number, fields: string): number {
  if (wanted < outer(-1) - TOLERANCE / 2 || wanted > outer(1) + TOLERANCE / 2) {
    const range = `${outer(-1).toFixed(2)} to ${outer(1).toFixed(2)}`;
    throw new InputError(`${fields} cannot have a correlation of ${wanted}; their distributions allow ${range}`);
  }
  let [low, high] = [-1, 1];
  for (let step = 0; step < 24; step++) {
    const middle = (low + high) / 2;
    if (outer(middle) < wanted) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The lower Cholesky factor, if the matrix is positive definite. */
function factorise(matrix: Matrix): number[][] | undefined {
  const factor: number[][] = [];
  for (const [i, row] of matrix.entries()) {
    factor.push([]);
    for (let j = 0; j <= i; j++) {
      let rest = row[j];
      for (let k = 0; k < j; k++) rest -= factor[i][k] * factor[j][k];
      if (i === j && !(rest > 1e-12)) return undefined;
      factor[i].push(i === j ? Math.sqrt(rest) : rest / factor[j][j]);
    }
  }
  return factor;
}

function checkMatrix(matrix: Matrix, size: number): void {
  if (size > MAX_CORRELATED_FIELDS)
    throw new InputError(`at most ${MAX_CORRELATED_FIELDS} fields can be correlated, found ${size}`);
  if (matrix.length !== size || matrix.some((row) => row.length !== size)) {
    throw new InputError(`expected a square matrix with ${size} rows of ${size} numbers, found ${show(matrix)}`);
  }
  for (const [i, row] of matrix.entries()) {
    for (const [j, value] of row.entries()) {
      const found = `row ${i + 1}, column ${j + 1} is ${show(value)}`;
      if (i === j && value !== 1) throw new InputError(`${found}; expected 1 on the diagonal`);
      if (!(Math.abs(value) <= 1)) throw new InputError(`${found}; expected a correlation from -1 to 1`);
      if (Math.abs(value - matrix[j][i]) > 1e-9) {
        throw new InputError(`the matrix is not symmetric: ${found}, but its mirror is ${matrix[j][i]}`);
      }
    }
  }
  if (!factorise(matrix)) {
    throw new InputError('the matrix is not positive definite: its correlations contradict one another, or one is ±1');
  }
}

/** For any two of the fields, their Pearson correlation as a function of the inner one. */
export function correlationCurves(quantiles: readonly Quantile[]): (i: number, j: number) => (inner: number) => number {
  const weights = Float64Array.from({ length: CELLS }, (_, cell) => {
    const edge = edgeOf(Math.min(cell, CELLS - 1 - cell));
    return normalCdf(edge + (2 * REACH) / CELLS) - normalCdf(edge);
  });
  const marginals: Marginal[] = [];
  const marginal = (field: number): Marginal => (marginals[field] ??= marginalOf(quantiles[field], weights, field));
  return (i, j) => outerCorrelation(marginal(j), marginal(i), weights);
}

function tunedFactor(quantiles: readonly Quantile[], matrix: Matrix): number[][] {
  const curveOf = correlationCurves(quantiles);
  const pairs = matrix.flatMap((row, i) =>
    row.slice(0, i).flatMap((wanted, j) => {
      if (wanted === 0) return [];
      const outer = curveOf(i, j);
      return [{ i, j, wanted, outer, inner: solve(outer, wanted, `fields ${j + 1} and ${i + 1}`) }];
    }),
  );
  // The solved matrix may just miss being positive definite; weakening it a little mends that.
  for (let kept = 1; pairs.every((pair) => Math.abs(pair.outer(pair.inner * kept) - pair.wanted) <= TOLERANCE); ) {
    const lower = matrix.map((row) => [...row]);
    for (const { i, j, inner } of pairs) lower[i][j] = inner * kept;
    const factor = factorise(lower);
    if (factor) return factor;
    kept -= 0.002;
  }
  throw new InputError('these correlations cannot all be attained with these distributions; weaken the strongest');
}

/**
 * Draws a value through each quantile function, with the Pearson correlations of `matrix`. Throws an InputError for a
 * matrix that is not square, symmetric, positive definite or attainable.
 */
export function jointSampler(quantiles: readonly Quantile[], matrix: Matrix): (random: Random) => number[] {
  checkMatrix(matrix, quantiles.length);
  const factor = tunedFactor(quantiles, matrix);
  const normals = new Float64Array(quantiles.length);
  return (random) =>
    factor.map((row, field) => {
      normals[field] = drawNormal(random);
      let z = 0;
      for (let k = 0; k <= field; k++) z += row[k] * normals[k];
      return quantiles[field](normalCdf(Math.max(-8, Math.min(8, z))));
    });
}
