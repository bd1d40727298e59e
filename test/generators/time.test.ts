import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { civilOf, dateText } from '../../src/generators/time/calendar.ts';
import { timeFormatter } from '../../src/generators/time/format.ts';
import { timeParser } from '../../src/generators/time/parse.ts';
import { zoneOf } from '../../src/generators/time/zone.ts';
import { bind, call, computed, START } from '../support/call.ts';
import { ksMisfit } from '../support/statistics.ts';

const BERLIN = 'Europe/Berlin';
const SATURDAY = '2024-03-09T13:05:07.120Z';
const asText = (value) => (value instanceof Date ? value.toISOString() : value);
const timesIn = (from, to) => fc.integer({ min: Date.parse(from), max: Date.parse(to) });
const valuesOf = (name, args) => [...new Set(bind(name, args, { intervalMs: 0 }).take(200).map(asText))].sort();

test('the calendar agrees with Date', () => {
  const agrees = (ms) => {
    const date = new Date(ms);
    expect(dateText(ms)).toBe(date.toISOString().slice(0, 10));
    expect(civilOf(ms)).toMatchObject({
      weekday: date.getUTCDay() || 7,
      hour: date.getUTCHours(),
      second: date.getUTCSeconds(),
    });
  };
  fc.assert(fc.property(timesIn('0000-01-01', '9999-12-31'), agrees), { seed: 1, numRuns: 1000 });
});

describe.each([BERLIN, 'America/St_Johns', 'Australia/Lord_Howe', 'Africa/Casablanca'])('in %s', (name) => {
  const zone = zoneOf(name);

  test('local times agree with Intl', () => {
    const intl = new Intl.DateTimeFormat('sv', { timeZone: name, dateStyle: 'short', timeStyle: 'medium' });
    const write = timeFormatter('%F %T');
    fc.assert(
      fc.property(timesIn('1900-01-01', '2050-01-01'), (ms) => write(ms, zone) === intl.format(ms)),
      { seed: 1, numRuns: 300 },
    );
  });

  test.each([
    "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    '%a, %e %B %Y %I:%M:%S.%f %p %z',
    'yyyyDDDHHmmssSSSZ',
    '%G-W%V-%u %T.%L%:z',
    '%s.%L',
  ])('%s reads back what it wrote', (pattern) => {
    const [write, read] = [timeFormatter(pattern), timeParser(pattern)];
    fc.assert(
      fc.property(timesIn('1970-01-01', '2050-01-01'), (ms) => read(write(ms, zone), zoneOf('UTC')) === ms),
      { seed: 1 },
    );
  });
});

// biome-ignore format: a table
test.each([
  ['formatTime', [SATURDAY, "EEEE, d MMMM yy 'at' h 'o''clock' a", BERLIN], "Saturday, 9 March 24 at 2 o'clock PM"],
  ['formatTime', [SATURDAY, 'yyyy-MM-ddTHH:mm:ssX xxx z'], '2024-03-09T13:05:07Z +00:00 UTC'],
  ['formatTime', [SATURDAY, '%c|%j|%-m|%w|%s|%%|%z', '-03:30'], 'Sat Mar  9 09:35:07 2024|069|3|6|1709989507|%|-0330'],
  ['formatTime', ['2021-01-03', "YYYY-'W'ww-e Q kk KK hh"], '2020-W53-7 1 24 00 12'],
  ['formatTime', ['2024-03-31T00:59:59Z', computed('HH:mm:ssX'), computed(BERLIN)], '01:59:59+01'],
  ['formatTime', ['2024-03-31T01:00:00Z', 'HH:mm:ssX', BERLIN], '03:00:00+02'],
  ['parseTime', ['9 mar 69', 'd MMM yy'], '1969-03-09T00:00:00.000Z'],
  ['parseTime', ['1/2/2024 12:30 am', '%m/%d/%Y %I:%M %p'], '2024-01-02T00:30:00.000Z'],
  ['parseTime', ['2024-03-31 02:30', '%F %R', BERLIN], '2024-03-31T01:30:00.000Z'],
  ['parseTime', ['2024-10-27 02:30', '%F %R', BERLIN], '2024-10-27T00:30:00.000Z'],
  ['parseTime', ['2024 Asia/Tokyo', 'yyyy VV'], '2023-12-31T15:00:00.000Z'],
  ['addTime', ['2024-01-31', '1mo'], '2024-02-29T00:00:00.000Z'],
  ['addTime', ['2024-02-29', -1, 'y'], '2023-02-28T00:00:00.000Z'],
  ['addTime', ['2024-01-01', computed('-1d12h')], '2023-12-30T12:00:00.000Z'],
  ['addTime', ['2024-01-01', 1.5, 'm'], '2024-01-01T00:01:30.000Z'],
  ['timeBetween', ['2000-03-10', SATURDAY, 'y'], 23], ['timeBetween', ['2000-03-09', SATURDAY, 'y'], 24],
  ['timeBetween', [SATURDAY, '2024-03-09', 'h'], -13],
  ['startOf', ['2024-03-31T12:00Z', 'd', BERLIN], '2024-03-30T23:00:00.000Z'],
  ['startOf', ['2024-10-27T01:30Z', 'h', BERLIN], '2024-10-27T01:00:00.000Z'],
  ['startOf', [SATURDAY, 'w'], '2024-03-04T00:00:00.000Z'], ['startOf', [SATURDAY, 'y'], '2024-01-01T00:00:00.000Z'],
  ['toDate', [SATURDAY, 'Pacific/Auckland'], '2024-03-10'], ['toTimestamp', ['2024-03-09 14:05+01'], '2024-03-09T13:05:00.000Z'],
  ['toEpoch', [-1, 's'], -1], ['toEpoch', [new Date(5), 'us'], 5000], ['fromEpoch', [1.001, 's'], '1970-01-01T00:00:01.001Z'],
  ['duration', ['1h30m'], 5_400_000], ['now', [], '2024-01-01T00:00:00.000Z'], ['year', [SATURDAY], 2024],
  ['month', [SATURDAY], 3], ['week', [SATURDAY], 10], ['day', [SATURDAY], 9], ['dayOfYear', [SATURDAY], 69],
  ['weekday', [SATURDAY], 6], ['hour', [SATURDAY, 'Asia/Kathmandu'], 18], ['minute', [SATURDAY, 'Asia/Kathmandu'], 50],
  ['second', [SATURDAY], 7],
])('%s%j is %s', (name, args, expected) => {
  expect(asText(call(name, ...args))).toBe(expected);
});

describe('random times', () => {
  test('include both bounds', () => {
    expect(valuesOf('date', ['2024-02-28T18:00', '2024-03-01'])).toEqual(['2024-02-28', '2024-02-29', '2024-03-01']);
    expect(valuesOf('timestamp', [500, 2000, '1s'])).toEqual(['1970-01-01T00:00:01.000Z', '1970-01-01T00:00:02.000Z']);
    expect(valuesOf('timeOfDay', ['23:59:59', '00:00:01'])).toEqual(['00:00:00', '00:00:01', '23:59:59']);
  });

  test("count relative bounds from the event's time", () => {
    const ages = bind('timestamp', ['-30d'])
      .take(5000)
      .map((time, index) => START + index * 1000 - time.getTime());
    expect(ksMisfit(ages, (age) => age / (30 * 86_400_000))).toBeLessThan(1);
    expect(valuesOf('date', ['-18y1d', '-18y'])).toEqual(['2005-12-31', '2006-01-01']);
    expect(valuesOf('date', [computed(START), 'now+1d'])).toEqual(['2024-01-01', '2024-01-02']);
  });

  test('offer a leap day as an extreme, if there is one in range', () => {
    expect(bind('date', ['2019-06-01', '2023-06-01']).extremes).toEqual([
      '2019-06-01',
      '2023-06-01',
      '2020-02-29',
      '2022-12-31',
    ]);
    expect(bind('date', ['2023-02-01', '2023-06-01']).extremes).toHaveLength(2);
  });
});

test.each([
  ['timestamp', ['2024-02-01', '2024-01-01'], 'is after max'],
  ['timestamp', ['-1d', '-30d'], 'min is after max'],
  ['timestamp', [1, 999, '1s'], 'no multiple of the step'],
  ['date', ['2023-02-29'], 'found "2023-02-29"'],
  ['timeOfDay', ['25:00'], 'a time of day'],
  ['hour', [0, 'Europe/Berlim'], 'did you mean "Europe/Berlin"?'],
  ['hour', [0, 'tokyo'], 'did you mean "Asia/Tokyo"?'],
  ['formatTime', [computed(0), 'yyyy-qq'], 'unknown letter "q"'],
  ['formatTime', [0, "HH 'h"], 'not closed'],
  ['formatTime', [0, '%Y %'], 'unknown code "%"'],
  ['addTime', [computed(0), 'soon'], 'a span such as'],
])('%s%j is refused at load', (name, args, message) => {
  expect(() => bind(name, args)).toThrow(message);
});

test.each(['30.02.2024 10:00', '01.13.2024 10:00', '01.01.2024 24:00', '01.01.24 10:00', '01.01.2024 10:00 ', ''])(
  'parseTime refuses %j',
  (text) => {
    expect(() => call('parseTime', text, 'dd.MM.yyyy HH:mm')).toThrow('a time that exists');
  },
);

test('a time beyond the year 9999 is an error', () => {
  expect(() => call('addTime', 0, 9000, 'y')).toThrow('years 0 to 9999');
  expect(() => call('fromEpoch', 1.7e12, 's')).toThrow('years 0 to 9999');
});
