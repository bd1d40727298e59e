import { InputError } from '../core/errors.ts';
import { pairwiseRows } from './pairwise.ts';

type CoverageKind = 'pairwise' | 'all' | 'each';

/** Which value each factor takes in each row. */
interface CoveragePlan {
  readonly rows: number;
  /** An index below the factor's size. Rows past the last start the plan again. */
  choice(row: number, factor: number): number;
}

/** The full product, with the last factor changing fastest. */
function allCombinations(sizes: readonly number[]): CoveragePlan {
  const strides = sizes.map((_, factor) => sizes.slice(factor + 1).reduce((product, size) => product * size, 1));
  const rows = sizes.reduce((product, size) => product * size, 1);
  if (rows > Number.MAX_SAFE_INTEGER) {
    throw new InputError(`all combinations of ${sizes.join(' x ')} values are more than 2^53 rows; try pairwise`);
  }
  return { rows, choice: (row, factor) => Math.floor(row / strides[factor]) % sizes[factor] };
}

/**
 * A plan over factors that have `sizes` values: every pair of values of any two factors (`pairwise`), every
 * combination (`all`), or every value (`each`). It depends on the sizes alone. Throws an InputError past the limits.
 */
export function coveragePlan(kind: CoverageKind, sizes: readonly number[]): CoveragePlan {
  if (sizes.length === 0 || !sizes.every((size) => Number.isSafeInteger(size) && size > 0)) {
    throw new InputError('a coverage plan needs at least one field, and at least one value for each');
  }
  if (kind === 'each') {
    const rows = Math.max(...sizes);
    return { rows, choice: (row, factor) => (row % rows) % sizes[factor] };
  }
  if (kind === 'all' || sizes.filter((size) => size > 1).length <= 2) return allCombinations(sizes);
  const table = pairwiseRows(sizes);
  return { rows: table.length, choice: (row, factor) => table[row % table.length][factor] };
}
