// The `correlate` group of the numeric fields: the sample's correlations, or the nearest that can be drawn.
import { InputError } from '../../core/errors.ts';
import { correlationCurves, jointSampler, MAX_CORRELATED_FIELDS } from '../../generators/correlation.ts';
import { correlation } from '../profile/measures.ts';
import type { Correlatable, Learner } from './learner.ts';

type Matrix = number[][];

/** A field with no stronger correlation than this is left out. */
const WEAKEST = 0.06;
const MOST_COMPARED = 200;
const FEWEST_PAIRS = 10;
const STEPS = 600;
/** Keeps the matrix positive definite after rounding. */
const MARGIN = 0.985;
const CURVE_POINTS = 100;

function symmetric(size: number, entry: (i: number, j: number) => number): Matrix {
  const lower = Array.from({ length: size }, (_, i) => Array.from({ length: i }, (_, j) => entry(i, j)));
  return lower.map((_, i) => lower.map((_, j) => (i === j ? 1 : i > j ? lower[i][j] : lower[j][i])));
}

function measured(fields: readonly Correlatable[], rows: readonly number[], learner: Learner): Matrix {
  const columns = fields.map(({ byRow }) => rows.map((row) => byRow.get(row) ?? Number.NaN));
  return symmetric(fields.length, (i, j) => {
    const pairs = columns[i].reduce(
      (count, value, row) => (Number.isNaN(value + columns[j][row]) ? count : count + 1),
      0,
    );
    if (pairs < FEWEST_PAIRS) return 0;
    return Math.max(-1, Math.min(1, correlation(columns[i], columns[j]) + (2 * learner.noise()) / pairs));
  });
}

/**
 * Real columns depend on one another in ways that a Gaussian copula cannot always follow. Its correlations are the
 * dot products of unit vectors, so this moves such vectors until what they give is nearest to `wanted`.
 */
function nearestAttainable(fields: readonly Correlatable[], wanted: Matrix): Matrix {
  const curveOf = correlationCurves(fields.map(({ quantile }) => quantile));
  const tables = fields.map((_, i) =>
    fields.slice(0, i).map((_, j) => {
      const curve = curveOf(i, j);
      return Array.from({ length: CURVE_POINTS + 1 }, (_, point) => curve((2 * point) / CURVE_POINTS - 1));
    }),
  );
  let vectors = symmetric(fields.length, () => 0);
  const attained = (): Matrix =>
    symmetric(fields.length, (i, j) => {
      const inner = MARGIN * vectors[i].reduce((sum, part, k) => sum + part * vectors[j][k], 0);
      const position = ((inner + 1) / 2) * CURVE_POINTS;
      const [below, above] = tables[i][j].slice(Math.floor(position));
      return below + (above - below) * (position % 1);
    });
  for (let step = 0; step < STEPS; step++) {
    const misses = attained().map((row, i) => row.map((value, j) => wanted[i][j] - value));
    const worst = Math.max(WEAKEST / 2, ...misses.map((row) => Math.max(...row.map(Math.abs))));
    vectors = vectors.map((vector, i, all) => {
      // The largest misses pull hardest, since one of them decides whether the data is alike.
      const pulls = misses[i].map((miss) => (2 * miss * (miss / worst) ** 2) / (fields.length + 2));
      const moved = vector.map((part, k) => pulls.reduce((sum, pull, j) => sum + pull * all[j][k], part));
      const length = Math.hypot(...moved);
      return moved.map((part) => part / length);
    });
  }
  return attained();
}

function drawable(fields: readonly Correlatable[], matrix: Matrix, strength: number): Matrix | undefined {
  const rounded = symmetric(fields.length, (i, j) => Number((matrix[i][j] * strength).toFixed(2)) + 0);
  try {
    jointSampler(
      fields.map(({ quantile }) => quantile),
      rounded,
    );
    return rounded;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function learnCorrelations(
  rows: readonly number[],
  learner: Learner,
): { fields: string[]; matrix: Matrix } | undefined {
  const paths = learner.correlatable.map(({ path }) => path);
  const candidates = learner.correlatable
    .filter(({ path }) => paths.indexOf(path) === paths.lastIndexOf(path))
    .slice(0, MOST_COMPARED);
  const all = measured(candidates, rows, learner);
  const strengths = all.map((row, i) => Math.max(0, ...row.map((value, j) => (i === j ? 0 : Math.abs(value)))));
  const related = [...strengths.keys()]
    .filter((i) => strengths[i] >= WEAKEST)
    .sort((a, b) => strengths[b] - strengths[a]);
  const chosen = related.slice(0, MAX_CORRELATED_FIELDS).sort((a, b) => a - b);
  if (related.length > chosen.length || paths.length > MOST_COMPARED) {
    learner.notes.push(`correlations cover ${chosen.length} of the ${paths.length} numeric fields`);
  }
  if (chosen.length < 2) return undefined;
  const fields = chosen.map((i) => candidates[i]);
  const wanted = symmetric(chosen.length, (i, j) => all[chosen[i]][chosen[j]]);
  let matrix = drawable(fields, wanted, 1);
  const nearest = matrix ?? nearestAttainable(fields, wanted);
  for (let loss = 0; !matrix && loss < 1; loss = Math.max(0.01, loss * 1.6))
    matrix = drawable(fields, nearest, 1 - loss);
  const found = matrix;
  const missed = found
    ? Math.max(...wanted.flatMap((row, i) => row.map((value, j) => Math.abs(value - found[i][j]))))
    : 1;
  if (missed > WEAKEST)
    learner.notes.push(`some correlations cannot be drawn together, and differ by up to ${missed.toFixed(2)}`);
  return found && { fields: fields.map(({ path }) => path), matrix: found };
}
