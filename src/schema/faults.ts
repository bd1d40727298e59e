import { z } from 'zod';
import { childOf, type Node, toPlain } from '../core/document.ts';
import { type Place, type Problems, show } from '../core/errors.ts';
import { chance, duration, number, text, wholeNumber } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import { parseDuration } from '../core/units.ts';
import type { Expression } from './expression.ts';
import { readExpression, readKeys } from './reading.ts';

export const QUALITY_KINDS = [
  'out_of_range',
  'wrong_type',
  'null',
  'missing_field',
  'extra_field',
  'rename_field',
  'corrupt',
] as const;

/** The kinds of fault, each with the keys that only some kinds take. */
export const KIND_KEYS = {
  spike: ['field', 'magnitude'],
  drift: ['field', 'by'],
  stuck: ['field', 'value'],
  shift: ['field', 'by'],
  out_of_range: ['field', 'value'],
  wrong_type: ['field'],
  null: ['field'],
  missing_field: ['field'],
  extra_field: ['field', 'value'],
  rename_field: ['field', 'to'],
  corrupt: ['field'],
  noise: ['kinds'],
  drop: [],
  duplicate: ['copies'],
  late: ['by'],
  clock_skew: ['field', 'by'],
  burst: ['copies'],
  reboot: [],
  offline: ['then'],
} as const satisfies Record<string, readonly string[]>;

export type FaultKind = keyof typeof KIND_KEYS;
export type QualityKind = (typeof QUALITY_KINDS)[number];
export const FAULT_KINDS = Object.keys(KIND_KEYS) as FaultKind[];

const COMMON_KEYS: readonly string[] = ['kind', 'record', 'where', 'chance', 'at', 'for', 'every', 'description'];

export const faultKeys = z.strictObject({
  kind: z
    .unknown()
    .optional()
    .describe(`One of ${FAULT_KINDS.join(', ')}.`),
  record: text.optional().describe('The Master or Source whose events it strikes; by default all.'),
  field: text.optional().describe('A field, or a dotted path; by default any that fits.'),
  where: z.unknown().optional().describe('An expression over $source and the fields that selects events.'),
  chance: chance.optional().describe('The chance for each event, in percent.'),
  at: duration.optional().describe('When the window opens, from the start of the run.'),
  for: duration.optional().describe('How long the window lasts; with only `chance`, how long each episode lasts.'),
  every: duration.optional().describe('How often the window opens again.'),
  magnitude: number.optional().describe('spike: the factor; 5 by default.'),
  by: text.optional().describe('shift: the amount. drift: the amount a second. late, clock_skew: a duration.'),
  value: z.unknown().optional().describe('stuck, out_of_range, extra_field: the value to send.'),
  to: text.optional().describe('rename_field: the new name.'),
  copies: wholeNumber(1, 10_000).optional().describe('duplicate, burst: how many extra copies; 1 and 10 by default.'),
  // biome-ignore lint/suspicious/noThenProperty: the key's name in schemas; its value is never a function
  then: z.enum(['drop', 'flush']).optional().describe('offline: whether the events are lost (default) or sent late.'),
  kinds: z
    .array(z.preprocess(String, z.enum(QUALITY_KINDS)))
    .min(1)
    .optional()
    .describe('noise: the kinds it uses.'),
  description: text.optional().describe('A note for readers.'),
});

export interface Fault {
  readonly kind: FaultKind;
  readonly place: Place;
  /** As it was written, for `fault list`. */
  readonly written: Record<string, unknown>;
  readonly record?: string;
  readonly field?: string;
  readonly where?: Expression;
  readonly chance?: number;
  /** Open from `atMs` for `forMs`, and again each `everyMs`. Both lengths may be infinite. */
  readonly window?: { readonly atMs: number; readonly forMs: number; readonly everyMs: number };
  /** A source that `chance` strikes stays struck for this long. */
  readonly episodeMs?: number;
  readonly magnitude?: number;
  /** An amount, or milliseconds for the kinds that move time. */
  readonly by?: number;
  readonly value?: unknown;
  readonly to?: string;
  readonly copies?: number;
  readonly flush: boolean;
  readonly kinds?: readonly QualityKind[];
}

function readAmount(kind: FaultKind, written: string, place: Place, problems: Problems): number | undefined {
  const movesTime = kind === 'late' || kind === 'clock_skew';
  const sign = written.startsWith('-') && kind !== 'late' ? -1 : 1;
  const size = written.replace(sign < 0 ? /^-/ : /^\+/, '');
  const amount = movesTime ? parseDuration(size) : Number(size);
  if (amount && Number.isFinite(amount)) return sign * amount;
  problems.add(
    `by: expected ${movesTime ? 'a duration such as 5s' : 'a number'}, not 0, found ${show(written)}`,
    place,
  );
  return undefined;
}

function readTiming(keys: Partial<z.output<typeof faultKeys>>, node: Node, problems: Problems): Partial<Fault> {
  const { at, for: forMs, every } = keys;
  if (!['chance', 'at', 'for', 'every'].some((key) => childOf(node, key))) {
    problems.add('a fault needs a "chance", or a window made of "at", "for" and "every"', node.place);
  }
  if (every !== undefined && !(every > 0 && (forMs ?? 0) <= every)) {
    problems.add('"every" must be above 0 and at least as long as "for"', childOf(node, 'every')?.place);
  }
  if (every !== undefined && forMs === undefined && keys.kind !== 'reboot') {
    problems.add('"every" needs "for", the length of each window', childOf(node, 'every')?.place);
  }
  if (keys.chance !== undefined && at === undefined && every === undefined) return { episodeMs: forMs };
  const everyMs = every ?? Number.POSITIVE_INFINITY;
  return { window: { atMs: at ?? 0, forMs: forMs ?? everyMs, everyMs } };
}

export function readFault(node: Node, problems: Problems): Fault | undefined {
  const keys = readKeys(faultKeys, node, problems);
  if (node.kind !== 'map') return undefined;
  // YAML reads `kind: null` as the null value.
  const name = keys.kind === undefined ? undefined : String(keys.kind);
  const kind = FAULT_KINDS.find((known) => known === name);
  if (!kind) {
    const found = name === undefined ? 'this fault has no "kind"' : `unknown fault kind "${name}"`;
    problems.add(found + suggestion(name ?? '', FAULT_KINDS), (childOf(node, 'kind') ?? node).place);
    return undefined;
  }
  const taken: readonly string[] = [...COMMON_KEYS, ...KIND_KEYS[kind]];
  for (const [key, { keyPlace }] of node.entries) {
    if (Object.hasOwn(faultKeys.shape, key) && !taken.includes(key)) {
      problems.add(`the ${kind} fault takes no "${key}"; it takes ${taken.slice(1).join(', ')}`, keyPlace);
    }
  }
  const { record, field, magnitude, value, to, copies, kinds } = keys;
  const where = childOf(node, 'where');
  return {
    ...{ kind, record, field, magnitude, value, to, copies, kinds },
    place: node.place,
    written: toPlain(node) as Record<string, unknown>,
    where: where && readExpression(where, problems),
    chance: keys.chance,
    by: keys.by === undefined ? undefined : readAmount(kind, keys.by, (childOf(node, 'by') ?? node).place, problems),
    flush: keys.then === 'flush',
    ...readTiming(keys, node, problems),
  };
}
