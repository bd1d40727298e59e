import { execFileSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { coveragePlan } from '../../src/generators/coverage.ts';
import { pythonWith } from './support/python.ts';

/** Prints the size of allpairspy's plan, and how many pairs the plan on stdin misses. */
const JUDGE = `
import json, sys
from itertools import combinations, product
from allpairspy import AllPairs

sizes, rows = json.load(sys.stdin)
missing = sum(
    len(set(product(range(sizes[a]), range(sizes[b]))) - {(row[a], row[b]) for row in rows})
    for a, b in combinations(range(len(sizes)), 2)
)
print(json.dumps({"theirs": len(list(AllPairs([list(range(size)) for size in sizes]))), "missing": missing}))
`;

const times = (count, size) => Array(count).fill(size);
let python: string;

beforeAll(async () => {
  python = await pythonWith(['allpairspy==2.5.1']);
});

test.each(
  [
    [2, 2, 2],
    [2, 4, 2, 4, 5],
    [3, 2, 5, 4, 2, 3],
    [10, 9, 8, 7, 6, 5, 4, 3, 2],
    [2, 2, 2, 3, 12, 20],
    times(4, 3),
    times(10, 2),
    times(30, 2),
    times(13, 3),
    times(5, 4),
    times(10, 5),
    times(4, 6),
    times(6, 10),
    [...times(3, 4), ...times(6, 3), ...times(8, 2)],
  ].map((sizes) => [sizes]),
)('a plan for %j holds every pair, in at most 1.2 times the rows of allpairspy', (sizes) => {
  const { rows, choice } = coveragePlan('pairwise', sizes);
  const table = Array.from({ length: rows }, (_, row) => sizes.map((_size, factor) => choice(row, factor)));
  const input = JSON.stringify([sizes, table]);
  const { theirs, missing } = JSON.parse(execFileSync(python, ['-c', JUDGE], { input, encoding: 'utf8' }));
  expect(missing).toBe(0);
  expect(rows).toBeLessThanOrEqual(theirs * 1.2);
});
