// Covering arrays of strength two. Seeded output rests on every choice here, ties included.
import { InputError } from '../core/errors.ts';
import { keyOf, Random } from '../core/random.ts';

const MAX_FACTORS = 200;
const MAX_PAIRS = 1_000_000;
/** Roughly how many steps may go into further attempts at a smaller plan. */
const SEARCH_BUDGET = 3_000_000;
const MOST_ATTEMPTS = 200;
const FREE = -1;

/** Adds one factor to rows that cover the factors before it: first in the rows there are, then in new ones. */
function addFactor(rows: Int32Array[], sizes: readonly number[], factor: number, random: Random): void {
  const size = sizes[factor];
  const covered = sizes.slice(0, factor).map((other) => new Uint8Array(other * size));
  const cover = (row: Int32Array): void => {
    for (let other = 0; other < factor; other++) {
      if (row[other] !== FREE) covered[other][row[other] * size + row[factor]] = 1;
    }
  };
  for (const row of rows) {
    let bestGain = 0;
    const first = random.below(size);
    for (let step = 0; step < size && bestGain < factor; step++) {
      const value = (first + step) % size;
      let gain = 0;
      for (let other = 0; other < factor; other++) {
        if (row[other] !== FREE && covered[other][row[other] * size + value] === 0) gain++;
      }
      if (gain > bestGain) [bestGain, row[factor]] = [gain, value];
    }
    if (bestGain > 0) cover(row);
  }
  const open = rows.filter((row) => row.subarray(0, factor + 1).includes(FREE));
  for (let other = 0; other < factor; other++) {
    for (let pair = covered[other].indexOf(0); pair >= 0; pair = covered[other].indexOf(0, pair)) {
      const [theirs, ours] = [Math.floor(pair / size), pair % size];
      const fits = (row: Int32Array): boolean =>
        (row[other] === theirs || row[other] === FREE) && (row[factor] === ours || row[factor] === FREE);
      let row = open.find(fits);
      if (!row) {
        row = new Int32Array(sizes.length).fill(FREE);
        rows.push(row);
        open.push(row);
      }
      [row[other], row[factor]] = [theirs, ours];
      cover(row);
    }
  }
}

function productRows(sizes: readonly number[], fill: (a: number, b: number, factor: number) => number): Int32Array[] {
  return Array.from({ length: sizes[0] * sizes[1] }, (_, row) =>
    Int32Array.from(sizes, (_size, factor) => fill(Math.floor(row / sizes[1]), row % sizes[1], factor)),
  );
}

/** The in-parameter-order method, for sizes in falling order. */
function grow(sizes: readonly number[], random: Random): Int32Array[] {
  // A Latin square covers the third factor in the rows of the first two.
  const rows = productRows(sizes, (a, b, factor) => {
    const value = factor < 3 ? [a, b, (a + b) % sizes[1]][factor] : FREE;
    return value < sizes[factor] ? value : FREE;
  });
  for (let factor = 3; factor < sizes.length; factor++) addFactor(rows, sizes, factor, random);
  return rows;
}

function primeFrom(least: number): number {
  for (let divisor = 2; divisor * divisor <= least; divisor++) {
    if (least % divisor === 0) return primeFrom(least + 1);
  }
  return least;
}

/** Lines modulo a prime: any two columns hold each pair once. It is the best plan for a few large, equal factors. */
function orthogonalRows(sizes: readonly number[], prime: number): Int32Array[] {
  return productRows(sizes.with(0, prime).with(1, prime), (a, b, factor) => {
    return (factor === 0 ? a : (b + (factor - 1) * a) % prime) % sizes[factor];
  });
}

function smallestPlan(sizes: readonly number[], pairs: number): Int32Array[] {
  const least = sizes[0] * sizes[1];
  const prime = primeFrom(Math.max(sizes[0], sizes.length - 1));
  if (prime * prime <= least * 1.1) return orthogonalRows(sizes, prime);
  const random = Random.from(keyOf('pairwise'));
  let best = grow(sizes, random);
  const attempts = Math.min(MOST_ATTEMPTS, SEARCH_BUDGET / (pairs * (sizes[0] + 10)));
  for (let attempt = 1; attempt < attempts && best.length > least; attempt++) {
    const rows = grow(sizes, random);
    if (rows.length < best.length) best = rows;
  }
  return prime * prime < best.length ? orthogonalRows(sizes, prime) : best;
}

/** Rows of value indexes that hold every pair of values of any two of at least three factors. */
export function pairwiseRows(sizes: readonly number[]): Int32Array[] {
  if (sizes.length > MAX_FACTORS) {
    throw new InputError(`a pairwise plan takes at most ${MAX_FACTORS} fields, found ${sizes.length}`);
  }
  const total = sizes.reduce((sum, size) => sum + size);
  const pairs = sizes.reduce((sum, size) => sum + size * (total - size), 0) / 2;
  if (pairs > MAX_PAIRS) {
    throw new InputError(`a pairwise plan covers at most ${MAX_PAIRS} pairs of values, found ${pairs}`);
  }
  const order = sizes.map((_, factor) => factor).sort((a, b) => sizes[b] - sizes[a]);
  const columns = sizes.map((_, factor) => order.indexOf(factor));
  const falling = order.map((factor) => sizes[factor]);
  return smallestPlan(falling, pairs).map((row, index) =>
    Int32Array.from(columns, (column) => (row[column] === FREE ? index % falling[column] : row[column])),
  );
}
