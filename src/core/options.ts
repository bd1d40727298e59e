// Building blocks for option declarations. Each also reads text, since URLs and variables hold nothing else.
import { z } from 'zod';
import { show } from './errors.ts';
import { parseBytes, parseChance, parseDuration } from './units.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]);
type Scalar = z.output<typeof scalar>;

/** An option read by `parse`, which returns undefined for a value that is not what `expected` describes. */
export function parsed<T>(expected: string, parse: (value: Scalar) => T | undefined): z.ZodType<T, Scalar> {
  return z.union(scalar.options, { error: ({ input }) => mismatch(expected, input) }).transform((value, context) => {
    const result = parse(value);
    if (result !== undefined) return result;
    context.addIssue({ code: 'custom', message: mismatch(expected, value) });
    return z.NEVER;
  });
}

function mismatch(expected: string, found: unknown): string {
  return found === undefined ? `is missing; expected ${expected}` : `expected ${expected}, found ${show(found)}`;
}

export const text = parsed('text', String);

/** In milliseconds. */
export const duration = parsed('a duration such as 500ms, 2s, 5m, 24h or 7d', (value) => parseDuration(value));

export const byteSize = parsed('a size such as 4096, 512KiB or 10MB', parseBytes);

/** A percentage, as a probability from 0 to 1. */
export const chance = parsed('a percentage from 0 to 100', parseChance);

export const flag = parsed('true or false', (value) => {
  if (/^(true|yes|y|on|1)$/i.test(String(value))) return true;
  return /^(false|no|n|off|0)$/i.test(String(value)) ? false : undefined;
});

function toNumber(value: Scalar): number {
  return typeof value === 'boolean' || String(value).trim() === '' ? Number.NaN : Number(value);
}

export const number = parsed('a number', (value) => (Number.isFinite(toNumber(value)) ? toNumber(value) : undefined));

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number, Scalar> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return parsed(`a whole number ${range}`, (value) => {
    const whole = toNumber(value);
    return Number.isInteger(whole) && whole >= min && whole <= max ? whole : undefined;
  });
}

/** What the rest of the program must know about an option. Pass it to zod's `.meta()`, as the last call. */
export interface OptionMeta {
  readonly description: string;
  /** Never shown in a log, a reply or an error. */
  readonly secret?: boolean;
  /** Names a file on this host, so it is refused when it arrives over the network. */
  readonly localFile?: boolean;
}
