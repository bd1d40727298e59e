// Between the fault form's text and the daemon's JSON.
import { formatValue } from './format.ts';
import type { Fault } from './replies.ts';

/** A `value` is JSON if it reads as that, and else text. It is passed on as typed, so no digit is lost. */
function jsonOf(key: string, text: string): string {
  try {
    JSON.parse(text);
    if (key === 'value') return text;
  } catch {
    // It is text.
  }
  return JSON.stringify(key === 'kinds' ? text.split(/[\s,]+/) : text);
}

/** The body of POST /fault. Empty inputs are left out. */
export function faultBody(inputs: readonly (readonly [string, string])[]): string {
  const filled = inputs.map(([key, text]) => [key, text.trim()]).filter(([, text]) => text !== '');
  return `{${filled.map(([key, text]) => `${JSON.stringify(key)}:${jsonOf(key, text)}`).join(',')}}`;
}

const LISTED_RANGES = 4;

/** A fault's settings in a line, without its kind. */
export function describeFault({ id: _id, kind: _kind, origin, sources = [], ...keys }: Fault): string {
  const chosen = sources.map(({ fleet, ranges }) => {
    const ids = ranges.slice(0, LISTED_RANGES).map(([first, last]) => (first === last ? first : `${first}-${last}`));
    return `${fleet} ${ids.join(',')}${ranges.length > LISTED_RANGES ? ',…' : ''}`;
  });
  const settings = Object.entries(keys).map(([key, value]) => `${key} ${formatValue(value)}`);
  return [
    ...chosen,
    ...settings,
    ...(origin === 'live' ? [] : [`from the ${origin === 'noise' ? 'flags' : origin}`]),
  ].join(' · ');
}
