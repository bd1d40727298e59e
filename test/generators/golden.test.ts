// Stored truth logs rest on seeded output. A line of the golden file may be added, but never changed.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { toJson } from '../../src/core/json.ts';
import { keyOf, Random } from '../../src/core/random.ts';
import { jointSampler } from '../../src/generators/correlation.ts';
import { coveragePlan } from '../../src/generators/coverage.ts';
import { builtins } from '../../src/generators/index.ts';
import { bind, computed } from '../support/call.ts';

const CORNERS = [
  [48.1, 11.5],
  [48.2, 11.5],
  [48.15, 11.7],
];

/** Argument lists for each way in which a function draws. */
// biome-ignore format: a table
const CALLS = {
  int: [[1, 6], [0, 1e12], [-9e15, 9e15], [0, 2n ** 63n - 1n]], float: [[0, 1], [1, 99, 2], [0, 1e15, 4]], uniform: [[-1, 1]],
  bool: [[0.3]], pick: [[['a', 'b', 'c']], [['a', 'b', 'c'], [5, 1, 2]]], uuid: [[4], [7], [1]],
  normal: [[20, 3], [0, 1, 1, 2]], lognormal: [[3, 1]], exponential: [[5]], gamma: [[0.5], [3, 2]], beta: [[0.5, 2], [2, 5]],
  pareto: [[1, 2]], laplace: [[0, 1]], triangular: [[1, 9, 2]], histogram: [[[0, 1, 5], [3, 1]]], poisson: [[3], [300]],
  binomial: [[10, 0.8], [500, 0.3]], zipf: [[1e8, 1.1], [50]], benford: [[1, 9999]],
  regex: [['[A-Z]{2}\\d{3}'], ['(a|bc)+.?'], ['[a-z]+(_\\w+|-)*', 5, 9]], randomText: [[3, 9], [2, 2, ['ab', 'c']]],
  digits: [[6]], letters: [[4]], hex: [[8]], mask: [['?#-**']], randomBytes: [[1, 7]], filler: [[12]],
  cardinality: [[100]], keyedText: [[computed(12), 4, 14], ['key', 6]], keyedInt: [[12, 0, 999]], keyedFloat: [['key']],
  keyedUuid: [[12]], walk: [[5, 1, 0, 10]], revertingWalk: [[70, 3, '1h']], counter: [[1, 0.1, 3]], trend: [[1, '7m']],
  wave: [['7h', 0.1]], noise: [['1h']], daily: [['14:00', 'Europe/Berlin'], [[1, 5, 2]]], weekly: [[[1, 2, 3, 4, 5, 6, 7]]],
  route: [[CORNERS, 40], [CORNERS, computed(40), 'loop']], roam: [[CORNERS, 40]], pointIn: [[CORNERS]],
  ramp: [[0, 10, '7h']], steps: [[[1, 2], '1h', true]], burst: [[1, 2, '3h', '1h']], now: [[]],
  timestamp: [[], ['2020-01-01', '2021-01-01', '1s']], date: [['-80y', '-18y']], timeOfDay: [[]],
  multipleOf: [[0.01, 0, 50], [[2, 3], 0, 99, [4], [6]]], regexAll: [[['[A-Z]', '^\\d'], ['x'], 4, 8]],
  sample: [[[1, 2, 3, 4, 5], 2]], shuffle: [[[1, 2, 3, 4]]],
};

const PROBABILITIES = Array.from({ length: 99 }, (_, index) => (index + 1) / 100);

/** The first values, to be read, and a hash of all. */
function line(label, values) {
  const hash = createHash('sha256').update(toJson(values)).digest('hex').slice(0, 12);
  return `${label}: ${toJson(values.slice(0, 2))} ${hash}\n`;
}

function callLines(name, args) {
  const { take, quantile, domain, extremes } = bind(name, args, { sources: 2, intervalMs: 1_234_567 });
  const label = `${name}(${toJson(args.map((arg) => arg.value ?? arg)).slice(1, -1)})`;
  return [
    line(label, take(500)),
    quantile && line('  quantile', PROBABILITIES.map(quantile)),
    domain &&
      line(
        '  domain',
        PROBABILITIES.map((p) => domain.at(Math.floor(p * domain.size))),
      ),
    extremes && line('  extremes', extremes),
  ].filter(Boolean);
}

function mathsLine(name) {
  const { draw } = bind(name, name === 'pow' ? [1, 1] : [1]);
  return line(
    name,
    PROBABILITIES.map((p) => draw(undefined, undefined, p, name === 'pow' ? 2.7 : undefined)),
  );
}

function planLine(sizes) {
  const { rows, choice } = coveragePlan('pairwise', sizes);
  return line(
    `pairwise ${sizes}`,
    Array.from({ length: rows }, (_, row) => sizes.map((_size, factor) => choice(row, factor))),
  );
}

test('seeded output is as released', async () => {
  const joint = jointSampler(
    [bind('lognormal').quantile, bind('poisson', [3]).quantile],
    [
      [1, 0.5],
      [0.5, 1],
    ],
  );
  const random = Random.from(keyOf('golden'));
  const lines = [
    ...Object.entries(CALLS).flatMap(([name, calls]) => calls.flatMap((args) => callLines(name, args))),
    ...['exp', 'log', 'pow', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan'].map(mathsLine),
    ...[[3, 2, 5, 4, 2, 3], [5, 5, 5, 5], Array(10).fill(2)].map(planLine),
    line(
      'correlated',
      PROBABILITIES.map(() => joint(random)),
    ),
  ];
  await expect(lines.join('')).toMatchFileSnapshot('fixtures/golden.txt');
});

test('every function that is not pure is pinned', () => {
  // These two have golden tests beside their own.
  const elsewhere = ['identity', 'place'];
  const unpinned = builtins.filter(({ name, pure }) => !pure && !(name in CALLS) && !elsewhere.includes(name));
  expect(unpinned.map(({ name }) => name)).toEqual([]);
});
