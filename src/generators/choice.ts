import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import type { Random } from '../core/random.ts';
import { typeOfAll } from '../core/types.ts';
import type { Bound, Builtin } from './builtin.ts';
import { constantsOf, itemsOf, listedTraits, listParam, notNegative, refuse } from './params.ts';

function totalOf(weights: readonly number[]): number {
  let total = 0;
  for (const weight of weights) {
    if (typeof weight !== 'number' || !(weight >= 0)) refuse('weights', 'numbers of at least 0', weight);
    total += weight;
  }
  if (!(total > 0 && total < Number.POSITIVE_INFINITY)) refuse('weights', 'a finite sum above 0', weights);
  return total;
}

function checkCounts(values: readonly unknown[], weights: readonly number[]): void {
  if (weights.length !== values.length) {
    throw new InputError(`expected a weight for each of the ${values.length} values, found ${weights.length}`);
  }
}

/** Maps [0, 1) to indexes, each with a share in proportion to its weight. A guide table makes it constant time. */
export function indexByShare(weights: readonly number[]): (share: number) => number {
  const total = totalOf(weights);
  let sum = 0;
  const ends = Float64Array.from(weights, (weight) => {
    sum += weight;
    return sum / total;
  });
  ends.fill(
    Number.POSITIVE_INFINITY,
    weights.findLastIndex((weight) => weight > 0),
  );
  const slots = 2 ** Math.ceil(Math.log2(Math.max(64, weights.length)));
  const guide = new Int32Array(slots + 1);
  for (let slot = 0, index = 0; slot <= slots; slot++) {
    while (ends[index] <= slot / slots) index++;
    guide[slot] = index;
  }
  return (share) => {
    let index = guide[(share * slots) | 0];
    while (ends[index] <= share) index++;
    return index;
  };
}

function drawShare(random: Random): number {
  return (random.bits() >>> 0) / 2 ** 32;
}

/** Draws an index in proportion to its weight. Throws an InputError for a negative weight or a sum of 0. */
export function weightedIndex(weights: readonly number[]): (random: Random) => number {
  const indexAt = indexByShare(weights);
  return (random) => indexAt(drawShare(random));
}

/** `values` without repeats, in order. Lists, objects and timestamps count as equal when their JSON is. */
export function distinctOf<Value>(values: readonly Value[]): Value[] {
  const scalars = new Set<unknown>();
  const composites = new Set<unknown>();
  return values.filter((value) => {
    const composite = typeof value === 'object' && value !== null;
    const seen = composite ? composites : scalars;
    return seen.size < seen.add(composite ? toJson(value) : value).size;
  });
}

function quantileOf(values: readonly number[], weights?: readonly number[]): (p: number) => number {
  const order = values.map((_, index) => index).sort((a, b) => values[a] - values[b]);
  const indexAt = indexByShare(order.map((index) => weights?.[index] ?? 1));
  return (p) => values[order[indexAt(p)]];
}

export function pickFrom(values: readonly unknown[], weights?: readonly number[]): Bound {
  const size = values.length;
  if (size === 0) refuse('list', 'at least one value', values);
  if (weights) checkCounts(values, weights);
  const drawIndex = weights && weightedIndex(weights);
  return {
    type: typeOfAll(values),
    ...listedTraits(distinctOf(values.filter((_, index) => weights?.[index] !== 0))),
    ...(values.every((value) => typeof value === 'number') && { quantile: quantileOf(values, weights) }),
    draw: drawIndex ? (random) => values[drawIndex(random)] : (random) => values[random.below(size)],
  };
}

export function pickComputed(random: Random, values: readonly unknown[], weights?: readonly number[]): unknown {
  if (values.length === 0) refuse('list', 'at least one value', values);
  if (!weights) return values[random.below(values.length)];
  checkCounts(values, weights);
  const total = totalOf(weights);
  const share = drawShare(random);
  let index = 0;
  for (let sum = weights[0]; sum / total <= share; sum += weights[index]) index++;
  return values[index];
}

const pick: Builtin = {
  name: 'pick',
  summary: 'One value of a list, at equal odds or in proportion to `weights`, which may have any sum.',
  params: [listParam('list'), listParam('weights', z.array(notNegative).optional())],
  examples: ["pick(['red', 'green', 'blue'])", 'pick([200, 404, 500], [95, 4, 1])'],
  bind(site) {
    const constants = constantsOf<[unknown[], number[]?]>(site);
    if (constants) return pickFrom(...constants);
    const [list, weights] = site.args;
    if (weights.value) totalOf(weights.value as number[]);
    return {
      type: itemsOf(list),
      draw: (random, _moment, values: unknown[], odds?: number[]) => pickComputed(random, values, odds),
    };
  },
};

export const choices: readonly Builtin[] = [pick];
