// The ways in which a schema writes times, spans and zones.
import { z } from 'zod';
import { parsed, text } from '../../core/options.ts';
import { parseDuration, parseIsoTime } from '../../core/units.ts';
import type { Parameter } from '../builtin.ts';
import { textParam } from '../params.ts';
import { addMonths } from './calendar.ts';

/** A signed distance in time. Months differ in length, so they are kept apart. */
export interface Span {
  readonly months: number;
  readonly ms: number;
}

/** A span from `90s`, `-1d12h`, `+6mo` or `-18y`. */
export function parseSpan(value: string): Span | undefined {
  const [, sign, years, months, rest] = /^([-+]?)\s*(?:(\d+)y\s*)?(?:(\d+)mo\s*)?(.*)$/is.exec(value.trim()) ?? [];
  const ms = rest === '' && (years || months) ? 0 : parseDuration(rest);
  if (ms === undefined) return undefined;
  const direction = sign === '-' ? -1 : 1;
  return { months: direction * (Number(years ?? 0) * 12 + Number(months ?? 0)), ms: direction * ms };
}

export function addSpan(ms: number, span: Span): number {
  return addMonths(ms, span.months) + span.ms;
}

function parseAbsolute(value: unknown): number | undefined {
  if (typeof value === 'string') return parseIsoTime(value);
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

function parseRelative(value: unknown): Span | undefined {
  const match = /^(?:now|today|(?:now|today)?\s*([-+].+))$/.exec(String(value).trim());
  return match ? parseSpan(match[1] ?? '0') : undefined;
}

const dateAsNumber = (value: unknown): unknown => (value instanceof Date ? value.getTime() : value);

/** A point in time; `draw` gets epoch milliseconds. */
export function timeParam(name: string): Parameter {
  const schema = parsed('a time such as 2024-03-01T12:00:00Z, or epoch milliseconds', parseAbsolute);
  return { name, schema: z.preprocess(dateAsNumber, schema), computed: 'time' };
}

/** Epoch milliseconds, or a distance from the event's time. */
export type TimeBound = number | Span;

export function timeBoundParam(name: string, byDefault: string): Parameter {
  const schema = parsed(
    "a time such as 2024-03-01T12:00:00Z, or a distance from the event such as '-30d' or 'now'",
    (value) => parseAbsolute(value) ?? parseRelative(value),
  );
  return { name, schema: z.preprocess(dateAsNumber, schema).prefault(byDefault), computed: 'time' };
}

/** Milliseconds since midnight. */
export const clockTime = parsed('a time of day such as 08:30 or 23:59:59', (value) => {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(String(value).trim());
  return match ? (Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3] ?? 0)) * 1000 : undefined;
});

export const zoneParam = textParam('zone', text.default('UTC'));
