// The lines of a truth log. Injections have a `kind`; every other line has a `type` instead.
import { z } from 'zod';
import { checkNode, toNode } from '../../core/document.ts';
import { type Place, Problems } from '../../core/errors.ts';
import { parsed } from '../../core/options.ts';
import { parseIsoTime } from '../../core/units.ts';
import { MAX_SOURCES } from '../../schema/declarations.ts';
import { QUALITY_KINDS } from '../../schema/faults.ts';
import type { Change, RunSettings } from '../settings.ts';

/** Raised only when an older reader would misread a log. New keys and new types of line leave it as it is. */
export const TRUTH_VERSION = 1;

export const count = z.int().min(0);
const epochMs = z.int().min(-8.64e15).max(8.64e15);
const positive = z.number().positive();
const probability = z.number().min(0).max(1);
const mapping = z.record(z.string(), z.unknown());

const settings = z.strictObject({
  locales: z.array(z.string()).readonly().optional(),
  rows: count.optional(),
  defaultRows: count.optional(),
  ids: z.boolean().optional(),
  eventtime: z.boolean().optional(),
  edgeCases: probability.optional(),
  dummySources: count.min(1).max(MAX_SOURCES).optional(),
  defaultIntervalMs: positive.optional(),
  intervalMs: positive.optional(),
  rate: positive.optional(),
  startStopped: z.boolean().optional(),
  noise: z.object({ chance: probability, kinds: z.array(z.enum(QUALITY_KINDS)).readonly().optional() }).optional(),
  shard: z
    .object({ index: count, count })
    .refine((shard) => shard.index < shard.count, 'expected an index below the count')
    .optional(),
} satisfies Record<Exclude<keyof RunSettings, 'seed' | 'startMs' | 'sinceMs'>, z.ZodType>);

export const headerEntry = z.object({
  type: z.literal('header'),
  version: z.literal(TRUTH_VERSION),
  seed: z.union([z.number(), z.string()]),
  start: parsed('a time such as 2026-01-31T08:00:00.000Z', (value) => {
    const text = String(value);
    return new Date(parseIsoTime(text) ?? (/^[+-]\d{6}-/.test(text) ? text : Number.NaN)).toJSON() ?? undefined;
  }),
  /** The event time that `--until` set. */
  until: epochMs.optional(),
  settings,
  /** The names of the functions that plug-ins gave. */
  plugins: z.array(z.string()),
  /** The Masters that were sent, if not all were. */
  masters: z.array(z.string()).optional(),
  schema: mapping,
});

const selections = z.array(z.object({ fleet: z.string(), ranges: z.array(z.tuple([count, count])) }));

const change: z.ZodType<Change> = z.discriminatedUnion('op', [
  z.object({ op: z.enum(['start', 'stop']), sources: selections }),
  z.object({ op: z.literal('add'), fleet: z.string(), count }),
  z.object({ op: z.literal('interval'), ms: positive }),
  z.object({ op: z.literal('rate'), perSecond: positive }),
  z.object({ op: z.literal('inject'), fault: mapping, sources: selections.optional() }),
  z.object({ op: z.literal('clear'), id: count.optional() }),
  z.object({ op: z.literal('reload'), schema: mapping }),
  z.object({ op: z.literal('edit'), ref: z.string(), position: count, row: z.unknown() }),
]);

export const timedChange = z.object({ time: epochMs, change });

/** `number` counts the changes from 0, so that a reader sees one that a sink has repeated or lost. */
export const changeEntry = timedChange.extend({ number: count });

/** Positions count the events as they went out, from 0. All before `acknowledged` have reached every sink. */
export const progressEntry = z.object({ time: epochMs, sent: count, acknowledged: count });

/** The events at the positions from `from` up to `to` may have been sent once more. */
export const resumeEntry = z.object({ from: count, to: count });

/** No event was made from `time` on. After a stop within a millisecond, `made` tells how many there were in all. */
export const ending = z.object({ time: epochMs, made: count.optional() });

export const endEntry = ending.extend({ generated: count, sent: count, acknowledged: count });

export type Header = z.output<typeof headerEntry>;
export type Repeat = z.output<typeof resumeEntry>;
export type Ending = z.output<typeof ending>;
export type End = z.output<typeof endEntry>;

export function settingsOf({ seed, start, settings }: Header): RunSettings {
  return { ...settings, seed, startMs: Date.parse(start) };
}

/** Throws an InputError at `place`. */
export function checkEntry<T>(declaration: z.ZodType<T>, value: unknown, place: Place): T {
  const problems = new Problems();
  const entry = checkNode(declaration, toNode(value, place), problems);
  problems.throwIfAny();
  return entry as T;
}
