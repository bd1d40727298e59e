import { expect, test } from 'vitest';
import { toJson } from '../../../src/core/json.ts';
import { TruthReader } from '../../../src/engine/truth/reader.ts';

const HEADER = {
  type: 'header',
  version: 1,
  seed: 1,
  start: '1970-01-01T00:00:00.000Z',
  settings: {},
  plugins: [],
  schema: {},
};
const change = (number, time = 5, what = { op: 'clear' }) => ({ type: 'change', number, time, change: what });
const END = { type: 'end', time: 9, generated: 3, sent: 3, acknowledged: 3 };

function read(...entries) {
  const reader = new TruthReader('t');
  for (const entry of entries) reader.add(typeof entry === 'string' ? entry : toJson(entry));
  return reader.finish();
}

test('a log cut at any byte after its header is read', () => {
  const rest = [{ kind: 'drop', id: 'r/0/0', time: 3 }, change(0), END].map(toJson).join('\n');
  for (let length = 0; length <= rest.length; length++) {
    const log = read(HEADER, ...rest.slice(0, length).split('\n'));
    expect(log.end !== undefined).toBe(length === rest.length);
  }
});

test('what a sink repeats counts once, a resume reopens the log, and later types of line are passed over', () => {
  const log = read(HEADER, change(0), END, HEADER, { type: 'resume', from: 3, to: 7 }, change(0), change(1, 8), {
    type: 'new',
  });
  expect(log).toMatchObject({ changes: [{ time: 5 }, { time: 8 }], repeats: [{ from: 3, to: 7 }], end: undefined });
});

test('the start may be written with any offset', () => {
  expect(read({ ...HEADER, start: '1970-01-01T05:30:00+05:30' }).header.start).toBe(HEADER.start);
  expect(() => read({ ...HEADER, start: 'soon' })).toThrow('start: expected a time such as');
});

test('an integer of 64 bits keeps its digits', () => {
  const edit = { op: 'edit', ref: 'r', position: 0, row: { id: 2n ** 63n - 1n } };
  expect(read(HEADER, change(0, 5, edit)).changes[0].change).toEqual(edit);
});

test.each([
  [[], 't: this is empty'],
  [[{ temp: 1 }], 't:1:1: expected the header of a log written by --truth'],
  [[{ ...HEADER, version: 2 }], 'the log has version 2, and this Headwater reads version 1'],
  [[{ ...HEADER, settings: { rate: -1 } }], 't:1:1: settings.rate: expected more than 0, found -1'],
  [[HEADER, '{"kind":"dr', END], 't:2:1: expected a JSON object'],
  [[HEADER, { temp: 1 }], 't:2:1: expected a line with a "kind" or a "type"'],
  [[HEADER, change(1)], 'change 0 is missing'],
  [[HEADER, change(0, 5), change(1, 4)], 'earlier than'],
  [[HEADER, change(0, 5, { op: 'interval', ms: 0 })], 'change.ms: expected more than 0'],
  [[HEADER, { ...HEADER, seed: 2 }], 't:2:1: the log of another run begins here'],
])('%j is refused', (entries, message) => {
  expect(() => read(...entries)).toThrow(message);
});
