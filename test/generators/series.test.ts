import { describe, expect, test } from 'vitest';
import { bind, call, computed } from '../support/call.ts';
import { ksMisfit, mean, pearson, standardDeviation } from '../support/statistics.ts';

const HOUR = 3_600_000;
const changes = (values) => values.slice(1).map((value, index) => value - values[index]);
const ofSource = (values, source, sources) => values.filter((_, index) => index % sources === source);

describe('walk', () => {
  test('starts at start, and each source takes its own even steps', () => {
    const values = bind('walk', [20, 0.5], { sources: 2 }).take(10_000);
    const [a, b] = [0, 1].map((source) => changes(ofSource(values, source, 2)));
    expect(values.slice(0, 2)).toEqual([20, 20]);
    expect(ksMisfit(a, (step) => step + 0.5)).toBeLessThan(1);
    expect(Math.abs(pearson(a, b))).toBeLessThan(0.05);
  });

  test.each([1, 50])('with steps of %d fills its range evenly, and does not stick to the bounds', (step) => {
    const values = bind('walk', [0, step, 0, 2]).take(30_000);
    expect(values.slice(1).filter((value) => value <= 0 || value >= 2)).toEqual([]);
    expect(ksMisfit(ofSource(values, 9, 10), (x) => x / 2)).toBeLessThan(1);
  });
});

describe('revertingWalk', () => {
  test.each([1000, 4000])('keeps its mean, spread and half-life at an interval of %d ms', (intervalMs) => {
    const values = bind('revertingWalk', [70, 3, '4s'], { intervalMs }).take(50_000);
    const lag = 4000 / intervalMs;
    expect(Math.abs(mean(values) - 70)).toBeLessThan(0.15);
    expect(standardDeviation(values)).toBeCloseTo(3, 0.7);
    expect(pearson(values.slice(lag), values.slice(0, -lag))).toBeCloseTo(0.5, 1.3);
  });

  test('closes in on the mean from its start', () => {
    expect(bind('revertingWalk', [100, 0, '1s', 20]).take(4)).toEqual([20, 60, 80, 90]);
  });
});

// biome-ignore format: a table
test.each([
  ['counter', [], [0, 1, 2]], ['counter', [10, computed(4), 20], [10, 14, 18, 12]], ['counter', [3, -1, 0], [3, 2, 1, 3]],
  ['trend', [-30, '1m'], [0, -0.5, -1]], ['wave', ['4s'], [0, 1, 0, -1, 0]], ['wave', ['4s', 0.25], [1, 0, -1]],
  ['wave', [computed(4000), '1s'], [1, 0, -1]], ['wave', ['4s', 0, 'square'], [1, 1, -1, -1]],
  ['wave', ['8s', 0, 'triangle'], [0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5]], ['wave', ['4s', 0, 'sawtooth'], [0, 0.5, -1, -0.5]],
  ['ramp', [10, 30, '2s', '1s'], [10, 10, 20, 30, 30]], ['steps', [[1, 5], '2s'], [1, 1, 5, 5, 5]],
  ['steps', [[1, 5], ['2s', '1s'], true], [1, 1, 5, 1, 1, 5]], ['burst', [1, 9, '3s', '1s'], [1, 1, 1, 9, 1, 1, 9]],
  ['burst', [1, 9, '3s', '2s', 0], [9, 9, 1, 9]],
])('%s%j gives %j, a second apart', (name, args, values) => {
  expect(bind(name, args).take(values.length)).toEqual(values);
});

test('noise is smooth, bounded and different for each source', () => {
  const values = bind('noise', ['20s'], { sources: 2 }).take(40_000);
  const [a, b] = [0, 1].map((source) => ofSource(values, source, 2));
  expect(Math.max(...changes(a).map(Math.abs))).toBeLessThanOrEqual(0.15);
  expect(Math.max(...a.map(Math.abs))).toBeCloseTo(0.99, 1.6);
  expect(Math.abs(pearson(a, b))).toBeLessThan(0.1);
});

test('seasons follow the local clock through a change to summer time', () => {
  const at = (name, shape, time) => bind(name, [shape, 'America/New_York']).at(0, { time: Date.parse(time) });
  expect(
    ['2024-03-09T19:00Z', '2024-03-10T18:00Z', '2024-03-11T06:00Z'].map((time) => at('daily', '14:00', time)),
  ).toEqual([1, 1, -1]);
  expect(['2024-07-01T10:00Z', '2024-07-02T01:00Z'].map((time) => at('daily', [0, 8, 4, 2], time))).toEqual([8, 1]);
  expect(['2024-07-01T03:59Z', '2024-07-01T04:00Z'].map((time) => at('weekly', [1, 2, 3, 4, 5, 6, 7], time))).toEqual([
    7, 1,
  ]);
});

describe('movement', () => {
  const DEGREE_KM = 111.19508;
  const EAST = [
    [0, 0],
    [0, 2],
  ];
  const hourly = (args, count) => bind('route', args, { intervalMs: HOUR }).take(count);
  // An L, without its north-eastern quarter.
  const L_SHAPE = [
    [0, 0],
    [0, 2],
    [1, 2],
    [1, 1],
    [2, 1],
    [2, 0],
  ];
  const outside = ({ lat, lon }) => Math.min(lat, lon) < 0 || Math.max(lat, lon) > 2 || Math.min(lat, lon) > 1;

  test('a route bounces, loops or ends', () => {
    const bounced = hourly([EAST, DEGREE_KM * 0.75, 'bounce', 0], 5);
    expect(bounced.map(({ lon, heading }) => [lon, heading])).toEqual([
      [0, 90],
      [0.75, 90],
      [1.5, 90],
      [1.75, 270],
      [1, 270],
    ]);
    expect(hourly([EAST, DEGREE_KM, 'once'], 4).map(({ lon }) => lon)).toEqual([0, 1, 2, 2]);
    expect(hourly([[...EAST, [2, 0]], 0, 'loop', 0.9], 1)).toMatchObject([{ lon: 0, heading: 180 }]);
  });

  test('a route crosses the date line the short way', () => {
    const points = [
      { lat: 0, lng: 179.5 },
      { latitude: 0, longitude: -178 },
    ];
    expect(hourly([computed(points), DEGREE_KM, 'once'], 2)[1]).toEqual({ lat: 0, lon: -179.5, heading: 90 });
  });

  test('a changing speed is added up, so a source that stops stays where it is', () => {
    const { draw } = bind('route', [EAST, computed(0), 'once']);
    const lons = [1, 1, 0, 0.5].map(
      (speed, hour) => draw(undefined, { source: 0, time: hour * HOUR }, EAST, speed * DEGREE_KM).lon,
    );
    expect(lons).toEqual([0, 1, 1, 1.5]);
  });

  test('sources are spread along a route', () => {
    const lons = bind('route', [EAST, 50], { sources: 2000 })
      .take(2000)
      .map(({ lon }) => lon);
    expect(ksMisfit(lons, (lon) => lon / 2)).toBeLessThan(1);
  });

  test('roam stays inside a concave area, at its speed', () => {
    const positions = bind('roam', [L_SHAPE, 60], { intervalMs: 60_000 }).take(20_000);
    expect(positions.filter(outside)).toEqual([]);
    const steps = positions
      .slice(1, 500)
      .map((to, index) => call('distance', positions[index], to))
      .sort();
    expect(steps[250]).toBeCloseTo(1, 2);
    expect(steps.at(-1)).toBeLessThan(1.001);
  });

  test('pointIn covers an area evenly', () => {
    const points = bind('pointIn', [L_SHAPE]).take(5000);
    expect(points.filter(outside)).toEqual([]);
    expect(
      ksMisfit(
        points.map(({ lat }) => lat),
        (lat) => (lat < 1 ? 2 * lat : 1 + lat) / 3,
      ),
    ).toBeLessThan(1);
  });

  test('distance is along the great circle', () => {
    expect(call('distance', [60, 0], { lat: 60, lon: 180 })).toBeCloseTo(60 * DEGREE_KM, 2);
  });
});

test.each([
  ['walk', [200, 1, 0, 100], 'start: expected a number from 0 to 100'],
  ['walk', [computed(1), 1, 5, 0], 'min 5 is above max 0'],
  ['counter', [1, 1, 1], 'other than start'],
  ['wave', ['0s'], 'more than 0'],
  ['daily', ['noon'], 'the time of the peak'],
  ['weekly', [[1, 2]], '7 items'],
  ['steps', [[1, 2], ['1s']], 'one for each level'],
  ['burst', [1, 2, '1s', '5s'], 'does not fit'],
  [
    'route',
    [
      [
        [1, 1],
        [1, 1],
      ],
      5,
    ],
    'two different points',
  ],
  [
    'route',
    [
      [
        [120, 30],
        [1, 1],
      ],
      5,
    ],
    '[latitude, longitude]',
  ],
  [
    'roam',
    [
      [
        [0, 0],
        [1, 1],
        [2, 2],
      ],
      5,
    ],
    'the area is empty',
  ],
])('%s%j is refused at load', (name, args, message) => {
  expect(() => bind(name, args)).toThrow(message);
});
