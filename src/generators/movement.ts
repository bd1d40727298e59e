import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { Random } from '../core/random.ts';
import { FLOAT, objectOf, orNull } from '../core/types.ts';
import type { Argument, Builtin, CallSite, Moment } from './builtin.ts';
import { Area, chainOf, distanceKm, Path, type Point, pointOf, rounded } from './geometry.ts';
import { flooredModulo } from './maths.ts';
import { roundedType } from './numbers.ts';
import { anyParam, constantParam, listParam, notNegative, numberParam, prepared, probability, pure } from './params.ts';
import { sourceShares } from './series.ts';
import { HOUR_MS } from './time/calendar.ts';

const DEGREES = roundedType(6);
const POINT = objectOf({ lat: DEGREES, lon: DEGREES });
const POSITION = objectOf({ lat: DEGREES, lon: DEGREES, heading: roundedType(1) });
const TOUR_LEGS = 1000;
/** Roughly how many comparisons with an edge may go into a tour. */
const TOUR_BUDGET = 20_000_000;

type Mode = 'bounce' | 'loop' | 'once';

/** How far a source has come. A speed that may change is added up from event to event. */
function odometer(site: CallSite, speed: Argument): (moment: Moment, kmh: number) => number {
  if (speed.constant) return ({ elapsedMs }, kmh) => (kmh * elapsedMs) / HOUR_MS;
  const [distances, times] = [site.cell(), site.cell()];
  return (moment, kmh) => {
    const sinceMs = moment.time - times.get(moment);
    const km = Number.isNaN(sinceMs) ? 0 : distances.get(moment) + (Math.max(0, kmh) * sinceMs) / HOUR_MS;
    distances.set(moment, km);
    times.set(moment, moment.time);
    return km;
  };
}

function pathOf(points: readonly Point[], mode: Mode): Path {
  return new Path(mode === 'bounce' ? [...points, ...points.toReversed()] : points);
}

/** One long walk through an area, in straight legs that stay inside. */
function tourOf(corners: readonly unknown[], random: Random): Path {
  const area = new Area(corners);
  const points = [area.drawPoint(random)];
  for (let left = Math.min(100_000, TOUR_BUDGET / corners.length); left > 0 && points.length <= TOUR_LEGS; left--) {
    const next = area.drawPoint(random);
    if (area.connects(points[points.length - 1], next)) points.push(next);
  }
  if (points.length < 2) throw new InputError('the area is too narrow to move in; use route()');
  return pathOf(points, 'bounce');
}

const speedParam = numberParam('kmh', notNegative);

const route: Builtin = {
  name: 'route',
  summary:
    "Moves along a list of `[lat, lon]` points and gives `{ lat, lon, heading }`. At the end it turns back (`'bounce'`), goes on to the first point (`'loop'`) or stays (`'once'`). `start` is a share of the whole trip; by default sources are spread over it, and with `'once'` begin at the first point.",
  params: [
    listParam('points', z.array(z.unknown()).min(2)),
    speedParam,
    constantParam('mode', z.enum(['bounce', 'loop', 'once']).default('bounce')),
    numberParam('start', probability.optional()),
  ],
  examples: ['route([[52.52, 13.405], [52.5, 13.45], [52.48, 13.43]], 40)'],
  bind(site) {
    const mode = site.args[2].value as Mode;
    const pathFor = prepared(site.args[0], (points: unknown[]) =>
      pathOf(chainOf(mode === 'loop' ? [...points, points[0]] : points), mode),
    );
    const travelled = odometer(site, site.args[1]);
    const shareOf = sourceShares(site);
    return {
      type: POSITION,
      draw(_random, moment, points: unknown[], kmh: number, _mode, start = mode === 'once' ? 0 : shareOf(moment, 0)) {
        const path = pathFor(points);
        const km = start * path.lengthKm + travelled(moment, kmh);
        return path.at(mode === 'once' ? Math.min(Math.max(0, km), path.lengthKm) : flooredModulo(km, path.lengthKm));
      },
    };
  },
};

const roam: Builtin = {
  name: 'roam',
  summary:
    'Moves in straight lines between random places inside an area, and gives `{ lat, lon, heading }`. The area is two opposite corners of a box, or a polygon of up to 1,000. Sources are spread over one tour of 1,000 legs.',
  params: [constantParam('area', z.array(z.unknown())), speedParam],
  examples: ['roam([[40.7, -74.02], [40.8, -73.93]], 25)'],
  bind(site) {
    const tour = tourOf(site.args[0].value as unknown[], Random.from(site.key));
    const travelled = odometer(site, site.args[1]);
    const shareOf = sourceShares(site);
    return {
      type: POSITION,
      draw: (_random, moment, _area, kmh: number) =>
        tour.at((shareOf(moment, 0) * tour.lengthKm + travelled(moment, kmh)) % tour.lengthKm),
    };
  },
};

const pointIn: Builtin = {
  name: 'pointIn',
  summary: 'A random `{ lat, lon }` inside an area, as `roam` takes it.',
  params: [listParam('area')],
  examples: ['pointIn([[48.1, 11.5], [48.2, 11.5], [48.15, 11.7]])'],
  bind({ args }) {
    const areaOf = prepared(args[0], (corners: unknown[]) => new Area(corners));
    return {
      type: POINT,
      draw(random, _moment, corners: unknown[]) {
        const { lat, lon } = areaOf(corners).drawPoint(random);
        return rounded(lat, lon);
      },
    };
  },
};

const distance = pure({
  name: 'distance',
  summary: 'Kilometres along the great circle between two points, each `[lat, lon]` or `{ lat, lon }`.',
  params: [anyParam('from'), anyParam('to')],
  examples: ['distance([52.52, 13.405], [48.857, 2.352])'],
  type: (from, to) => (from.type.nullable || to.type.nullable ? orNull(FLOAT) : FLOAT),
  draw: (_random, _moment, from, to) => (from == null || to == null ? null : distanceKm(pointOf(from), pointOf(to))),
});

export const movement: readonly Builtin[] = [route, roam, pointIn, distance];
