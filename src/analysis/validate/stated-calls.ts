// What a call says about its values, as far as its arguments are written out.

import { setFlagsFromString } from 'node:v8';
import { isRecord } from '../../core/data/restore.ts';
import { Problems, show } from '../../core/errors.ts';
import { escapePattern } from '../../core/pattern-automaton.ts';
import { DAY_MS, parseIsoTime } from '../../core/units.ts';
import { fakerBuiltin } from '../../generators/faker/index.ts';
import type { Expression } from '../../schema/expression.ts';
import { traitsOfCall } from '../bind-constants.ts';
import { type Bound, NOTHING, type Stated } from './stated.ts';

/** Stands for an argument that is known only as the schema runs. */
export const COMPUTED = Symbol('computed');

export function constantOf(node: Expression): unknown {
  const unlessComputed = (parts: unknown[], whole: unknown): unknown => (parts.includes(COMPUTED) ? COMPUTED : whole);
  switch (node.kind) {
    case 'constant':
      return node.value;
    case 'unary': {
      const operand = node.operator === '-' ? constantOf(node.operand) : COMPUTED;
      return typeof operand === 'number' || typeof operand === 'bigint' ? -operand : COMPUTED;
    }
    case 'list': {
      const items = node.items.map(constantOf);
      return unlessComputed(items, items);
    }
    case 'object': {
      const values = node.entries.map(([, value]) => constantOf(value));
      return unlessComputed(values, Object.fromEntries(node.entries.map(([name], i) => [name, values[i]])));
    }
    default:
      return COMPUTED;
  }
}

const isBound = (value: unknown): value is Bound => typeof value === 'number' || typeof value === 'bigint';

function between(min: unknown, max?: unknown): Stated {
  if (!isBound(min) && !isBound(max)) return NOTHING;
  return { range: [isBound(min) ? min : -Infinity, isBound(max) ? max : Infinity] };
}

/** Bounds such as `'-30d'` depend on the event's time, so only fixed ones count. */
function during(bounds: readonly unknown[], stepMs: number): Stated {
  const [from = -Infinity, to = Infinity] = [bounds[0], bounds[1]].map((bound) => {
    const ms = typeof bound === 'string' ? parseIsoTime(bound) : bound;
    return typeof ms === 'number' ? Math.floor(ms / stepMs) * stepMs : undefined;
  });
  return Number.isFinite(from) || Number.isFinite(to) ? { period: [from, to] } : NOTHING;
}

function matching(source: string, what: string, min: unknown = 0, max: unknown = Infinity): Stated {
  // With this, V8 goes over to an engine of linear time when a pattern backtracks without end. It cannot with `u`.
  setFlagsFromString('--enable-experimental-regexp-engine-on-excessive-backtracks');
  const pattern = new RegExp(`^(?:${source})$`, /\\[pPu]\{|[\uD800-\uDFFF]/.test(source) ? 'u' : '');
  const [least, most] = [typeof min === 'number' ? min : 0, typeof max === 'number' ? max : Infinity];
  const isLimited = least > 0 || most < Infinity;
  const lengths = least === most ? least : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
  const fits = (length: number): boolean => length >= least && length <= most;
  return {
    form: {
      expected: isLimited ? `${what}, of ${lengths} characters` : what,
      matches: (text) => (!isLimited || fits([...text].length)) && pattern.test(text),
    },
  };
}

const MASK_CLASSES: Readonly<Record<string, string>> = { '#': '\\d', '?': '[A-Z]', '*': '[A-Z\\d]' };

function masked(mask: string): Stated {
  const source = mask.replace(/\\(.)|./gsu, (symbol, kept) =>
    kept ? escapePattern(kept) : (MASK_CLASSES[symbol] ?? escapePattern(symbol)),
  );
  return matching(source, `text in the mask ${show(mask)}`);
}

/** The default alphabet is not something that the schema states, so then only the length counts. */
function drawnText(min: unknown, max: unknown, alphabet: unknown): Stated {
  if (alphabet === undefined) return matching('[^]*', 'text', min, max ?? min);
  if (typeof alphabet !== 'string') return NOTHING;
  const source = `[${alphabet.replace(/[\\\]^[-]/g, '\\$&')}]*`;
  return matching(source, `text from the characters ${show(alphabet)}`, min, max ?? min);
}

const uuid = (): Stated => matching('[\\da-fA-F]{8}(?:-[\\da-fA-F]{4}){3}-[\\da-fA-F]{12}', 'a UUID');
const notNegative = (): Stated => between(0);

const CALLS: Readonly<Record<string, (...args: unknown[]) => Stated>> = {
  ...{ int: between, float: between, uniform: between, triangular: between },
  ...{ lognormal: notNegative, exponential: notNegative, gamma: notNegative, poisson: notNegative },
  normal: (_mean, _sd, min, max) => between(min, max),
  walk: (_start, _step, min, max) => between(min, max),
  clamp: (_value, min, max) => between(min, max),
  keyedInt: (_key, min, max) => between(min, max),
  beta: () => between(0, 1),
  pareto: (min) => between(min),
  binomial: (trials) => between(0, trials),
  zipf: (size) => between(1, size),
  benford: (min = 1, max = 9) => between(min, max),
  histogram: (edges) => (Array.isArray(edges) ? between(edges[0], edges.at(-1)) : NOTHING),
  cardinality: (values) => (Array.isArray(values) ? { choices: values } : between(1, values)),
  pick: (list) => (Array.isArray(list) ? { choices: list } : NOTHING),
  sample: (list) => (Array.isArray(list) ? { items: { choices: list } } : NOTHING),
  lookup: (mapping, _key, ...fallback) =>
    isRecord(mapping) && !fallback.includes(COMPUTED) ? { choices: [...Object.values(mapping), ...fallback] } : NOTHING,
  timestamp: (...bounds) => during(bounds, 1),
  date: (...bounds) => during(bounds, DAY_MS),
  uuid: () => ({ ...uuid(), unique: true }),
  keyedUuid: uuid,
  regex: (source, min, max) =>
    typeof source === 'string' ? matching(source, `text that matches /${source}/`, min, max) : NOTHING,
  mask: (mask) => (typeof mask === 'string' ? masked(mask) : NOTHING),
  randomText: drawnText,
  keyedText: (_key, min, max, alphabet) => drawnText(min, max, alphabet),
  digits: (min, max) => matching('\\d*', 'digits', min, max ?? min),
  letters: (min, max) => matching('[A-Za-z]*', 'letters', min, max ?? min),
  hex: (min, max) => matching('[\\da-f]*', 'hex digits', min, max ?? min),
  paddedId: (prefix, _number, width) =>
    typeof prefix === 'string' && typeof width === 'number'
      ? matching(`${escapePattern(prefix)}(?:\\d{${width},}|-\\d+)`, `${show(prefix)} and at least ${width} digits`)
      : NOTHING,
};

export function statedByBuiltin(name: string, args: readonly unknown[]): Stated {
  return Object.hasOwn(CALLS, name) ? CALLS[name](...args) : NOTHING;
}

/** Only what its arguments say: a list to choose from, or bounds. Faker's own word lists are no constraint. */
export function statedByFaker(namespace: string, name: string, args: readonly unknown[]): Stated {
  if (args.length === 0 || args.includes(COMPUTED)) return NOTHING;
  // A call that needs the data of another locale is refused here, and states nothing.
  const { domain, quantile } = new Problems().attempt(() => traitsOfCall(fakerBuiltin(namespace, name), args)) ?? {};
  const [list] = args;
  if (Array.isArray(list) && domain && domain.size <= list.length) {
    return { choices: Array.from({ length: domain.size }, (_, index) => domain.at(index)) };
  }
  return quantile ? between(quantile(0), quantile(1)) : NOTHING;
}
