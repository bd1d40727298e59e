import { InputError, show } from '../../core/errors.ts';
import { closest } from '../../core/suggest.ts';
import { DAY_MS } from '../../core/units.ts';
import { memoize } from '../params.ts';

export interface Zone {
  readonly name: string;
  /** What to add to epoch milliseconds to get the time on this zone's clocks. */
  offsetAt(ms: number): number;
}

/** The offsets of one UTC day, before and from `changeAt`. */
interface Day {
  readonly before: number;
  readonly after: number;
  readonly changeAt: number;
}

const MOST_DAYS_KEPT = 50_000;

/** Milliseconds from `Z`, `UTC`, `+02`, `-0330` or `GMT+05:30`. */
function parseOffset(text: string): number | undefined {
  if (/^(Z|UTC|GMT)$/i.test(text)) return 0;
  const match = /^(?:UTC|GMT)?([-+])([01]?\d)(?::?([0-5]\d)(?::([0-5]\d))?)?$/i.exec(text);
  if (!match) return undefined;
  const [hours, minutes, seconds] = match.slice(2).map((part) => Number(part ?? 0));
  return (hours * 3600 + minutes * 60 + seconds) * (match[1] === '-' ? -1000 : 1000) + 0;
}

function formatterFor(name: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name, year: 'numeric', timeZoneName: 'longOffset' });
  } catch {
    const known = Intl.supportedValuesOf('timeZone');
    const match = closest(name, known) ?? known.find((zone) => zone.toLowerCase().endsWith(`/${name.toLowerCase()}`));
    const hint = match
      ? `did you mean "${match}"?`
      : 'expected a name such as Europe/Berlin, or an offset such as +02:00';
    throw new InputError(`unknown time zone ${show(name)}; ${hint}`);
  }
}

/** Asking Intl takes microseconds, so it is asked once for each day, and the second of a change is found by halving. */
function namedZone(name: string): Zone {
  const formatter = formatterFor(name);
  const ask = (ms: number): number => {
    const text = formatter.format(ms);
    return parseOffset(text.slice(text.indexOf('GMT'))) as number;
  };
  const dayAt = memoize((day: number): Day => {
    let [low, high] = [day * DAY_MS, (day + 1) * DAY_MS];
    const [before, after] = [ask(low), ask(high)];
    while (before !== after && high - low > 1000) {
      const middle = low + Math.floor((high - low) / 2000) * 1000;
      if (ask(middle) === before) low = middle;
      else high = middle;
    }
    return { before, after, changeAt: high };
  }, MOST_DAYS_KEPT);
  let lastDay = 0;
  let last = dayAt(0);
  return {
    name,
    offsetAt(ms) {
      const day = Math.floor(ms / DAY_MS) | 0;
      if (day !== lastDay) last = dayAt(day);
      lastDay = day;
      return ms < last.changeAt ? last.before : last.after;
    },
  };
}

/** A zone by its IANA name, or a fixed offset. */
export function zoneOf(name: string): Zone {
  const offset = parseOffset(name);
  return offset === undefined ? namedZone(name) : { name, offsetAt: () => offset };
}

/** When a zone's clocks show `local`. A time that occurs twice is the first; one that is skipped moves on by the gap. */
export function fromLocal(zone: Zone, local: number): number {
  const earlier = zone.offsetAt(local - DAY_MS);
  const later = zone.offsetAt(local + DAY_MS);
  if (earlier === later || zone.offsetAt(local - earlier) === earlier) return local - earlier;
  return zone.offsetAt(local - later) === later ? local - later : local - earlier;
}
