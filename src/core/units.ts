// Each parser returns undefined for what it cannot read; the caller knows the place and words the error.

export const DAY_MS = 86_400_000;

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: DAY_MS, w: 6048e5 };
const DURATION_PART = new RegExp(`(${NUMBER})\\s*(ms|s|m|h|d|w)\\s*`, 'gi');
const BARE_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const SIZE = new RegExp(`^(${NUMBER})\\s*(?:([kmgt])(i?))?b?$`, 'i');
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?\s*(Z|[-+]\d\d(?::?\d\d)?)?$/i;
const LATEST_MS = Date.UTC(9999, 11, 31);

function bareNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && BARE_NUMBER.test(value.trim()) ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) && number >= 0 ? number : undefined;
}

/** Longer than any span between two times, and still exact as a number. */
const LONGEST_MS = 1e15;
const unlessEndless = (ms: number): number | undefined => (ms <= LONGEST_MS ? ms : undefined);

/** Milliseconds from `500ms`, `2s`, `1h30m` or `7d`. A bare number counts in units of `bareUnitMs`. */
export function parseDuration(value: unknown, bareUnitMs = 1): number | undefined {
  const bare = bareNumber(value);
  if (bare !== undefined) return unlessEndless(bare * bareUnitMs);
  if (typeof value !== 'string' || value.trim() === '' || value.length > 64) return undefined;
  let total = 0;
  const rest = value.trim().replace(DURATION_PART, (_part, amount: string, unit: string) => {
    total += Number(amount) * MS_PER_UNIT[unit.toLowerCase()];
    return '';
  });
  return rest === '' ? unlessEndless(total) : undefined;
}

/** Milliseconds in the largest unit that divides them. */
export function formatDuration(ms: number): string {
  const unit = ['d', 'h', 'm', 's'].find((name) => ms > 0 && ms % MS_PER_UNIT[name] === 0) ?? 'ms';
  return `${Number((ms / MS_PER_UNIT[unit]).toPrecision(12))}${unit}`;
}

/** Bytes from `4096`, `10MB` (powers of 1000) or `10MiB` (powers of 1024). */
export function parseBytes(value: unknown): number | undefined {
  const match = SIZE.exec(String(value).trim());
  if (!match) return undefined;
  const power = match[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  return Math.round(Number(match[1]) * (match[3] ? 1024 : 1000) ** power);
}

/** A probability from 0 to 1, from a percentage: `5` and `5%` are the same. */
export function parseChance(value: unknown): number | undefined {
  const percent = bareNumber(typeof value === 'string' ? value.replace(/%\s*$/, '') : value);
  return percent !== undefined && percent <= 100 ? percent / 100 : undefined;
}

/** Epoch milliseconds from ISO 8601. A time without a zone is UTC, and a day that does not exist is refused. */
export function parseIsoTime(text: string): number | undefined {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return undefined;
  const [, day, time = '00:00', zone = 'Z'] = match;
  if (new Date(`${day}T00:00Z`).toJSON()?.slice(0, 10) !== day) return undefined;
  const ms = Date.parse(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone.toUpperCase()}`);
  return Number.isNaN(ms) ? undefined : ms;
}

/** Epoch milliseconds from ISO 8601, epoch milliseconds, `now`, or a signed offset from `nowMs` such as `-7d`. */
export function parseTime(value: unknown, nowMs: number): number | undefined {
  const text = value instanceof Date ? String(value.getTime()) : String(value).trim();
  const offset = /^(?:now)?([-+])(.+)$/.exec(text);
  let ms: number | undefined;
  if (text === 'now') ms = nowMs;
  else if (offset) ms = nowMs + (parseDuration(offset[2]) ?? Number.NaN) * (offset[1] === '-' ? -1 : 1);
  else ms = /^\d+$/.test(text) ? Number(text) : parseIsoTime(text);
  return ms !== undefined && Math.abs(ms) <= LATEST_MS ? Math.floor(ms) : undefined;
}
