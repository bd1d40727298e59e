// Numbered events for tests of delivery and sinks. Event `n` is always the same, so what is read back can be checked.
import { Event } from '../../src/core/event.ts';
import { INT, objectOf, STRING } from '../../src/core/types.ts';

/** Event n comes from source `n % SOURCES`, which is also its key. */
export const SOURCES = 16;
export const START = Date.UTC(2026, 0, 1);

export function masterNamed(name, overrides = {}) {
  return { name, topic: name, type: objectOf({ n: INT, text: STRING }), keyed: true, ...overrides };
}

export const MASTERS = [masterNamed('events')];

export function numberedValue(n) {
  return { n, text: `event "${n}", é😀` };
}

export function numberedEvent(n, overrides = {}) {
  const source = n % SOURCES;
  const place = { source, seq: Math.floor(n / SOURCES), time: START + n, sentAt: START + n, ordinal: n };
  return Object.assign(new Event(), place, { key: source, value: numberedValue(n) }, overrides);
}

/** The values of the events from `start` up to `end`. */
export function numberedValues(end, start = 0) {
  return Array.from({ length: end - start }, (_, i) => numberedValue(start + i));
}
