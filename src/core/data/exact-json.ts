import { randomUUID } from 'node:crypto';
import { MAX_NESTING } from '../document.ts';

const MAY_HOLD_LONG_INTEGER = /(?:^|[\s:,[])-?\d{16,}(?![\d.eE])/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(levels - 1, inner));
}

/** `JSON.parse`, except that an integer beyond ±2^53 is a bigint and nesting is limited. Throws a SyntaxError. */
export function parseExactJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (text.length > 2 * MAX_NESTING && nestsDeeperThan(MAX_NESTING, value)) {
    throw new SyntaxError(`nested more than ${MAX_NESTING} levels deep`);
  }
  if (!MAY_HOLD_LONG_INTEGER.test(text)) return value;

  // Node 20 does not show a reviver the digits, so they travel as strings with a prefix that no data has.
  const prefix = randomUUID();
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${prefix}${token}"` : token,
  );
  return JSON.parse(marked, (_key, inner) =>
    typeof inner === 'string' && inner.startsWith(prefix) ? BigInt(inner.slice(prefix.length)) : inner,
  );
}

/** The value of `text`, or undefined if it is not JSON. */
export function tryExactJson(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}
