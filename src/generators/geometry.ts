// Paths and areas on the globe. Between two points, latitude and longitude change evenly.
import { InputError } from '../core/errors.ts';
import type { Random } from '../core/random.ts';
import { flooredModulo } from './maths.ts';
import { roundTo } from './numbers.ts';
import { refuse } from './params.ts';
import { atan2, cos, sin } from './portable-math.ts';

export interface Point {
  readonly lat: number;
  readonly lon: number;
}

interface Position extends Point {
  /** Degrees clockwise from north. */
  readonly heading: number;
}

const EARTH_RADIUS_KM = 6371.0088;
const RADIANS = Math.PI / 180;
const MAX_CORNERS = 1000;
const MAX_ATTEMPTS = 100_000;

/** A point from `[lat, lon]`, or from an object with `lat` and `lon`, `lng` or their long names. */
export function pointOf(value: unknown): Point {
  const fields = (value ?? {}) as Record<string, unknown>;
  const [lat, lon] = Array.isArray(value)
    ? value
    : [fields.lat ?? fields.latitude, fields.lon ?? fields.lng ?? fields.longitude];
  if (typeof lat === 'number' && typeof lon === 'number' && Math.abs(lat) <= 90 && Math.abs(lon) <= 180) {
    return { lat, lon };
  }
  return refuse('point', '[latitude, longitude], within ±90 and ±180', value);
}

/** Points whose longitudes may pass ±180, so that each leg takes the short way round. */
export function chainOf(values: readonly unknown[]): Point[] {
  const points: Point[] = [];
  for (const { lat, lon } of values.map(pointOf)) {
    const previous = points.at(-1)?.lon ?? lon;
    points.push({ lat, lon: lon + 360 * Math.round((previous - lon) / 360) });
  }
  return points;
}

/** To about 10 cm. */
export function rounded(lat: number, lon: number): Point {
  return { lat: roundTo(lat, 6), lon: roundTo(Math.abs(lon) > 180 ? flooredModulo(lon + 180, 360) - 180 : lon, 6) };
}

export function distanceKm(a: Point, b: Point): number {
  const north = sin(((b.lat - a.lat) * RADIANS) / 2);
  const east = sin(((b.lon - a.lon) * RADIANS) / 2);
  const haversine = Math.min(1, north * north + cos(a.lat * RADIANS) * cos(b.lat * RADIANS) * east * east);
  return 2 * EARTH_RADIUS_KM * atan2(Math.sqrt(haversine), Math.sqrt(1 - haversine));
}

export class Path {
  readonly lengthKm: number;
  readonly #legs: { from: Point; to: Point; startKm: number; km: number; heading: number }[] = [];

  constructor(points: readonly Point[]) {
    let startKm = 0;
    for (const [index, to] of points.slice(1).entries()) {
      const from = points[index];
      const km = distanceKm(from, to);
      if (km === 0) continue;
      const angle = atan2((to.lon - from.lon) * cos(((from.lat + to.lat) / 2) * RADIANS), to.lat - from.lat);
      this.#legs.push({ from, to, startKm, km, heading: (Math.round((angle / RADIANS + 360) * 10) % 3600) / 10 });
      startKm += km;
    }
    if (startKm === 0) throw new InputError('a route needs at least two different points');
    this.lengthKm = startKm;
  }

  /** `km` is from 0 to the path's length. */
  at(km: number): Position {
    const legs = this.#legs;
    let low = 0;
    for (let high = legs.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (legs[middle].startKm <= km) low = middle;
      else high = middle - 1;
    }
    const { from, to, startKm, km: legKm, heading } = legs[low];
    const share = (km - startKm) / legKm;
    const { lat, lon } = rounded(from.lat + (to.lat - from.lat) * share, from.lon + (to.lon - from.lon) * share);
    return { lat, lon, heading };
  }
}

/** Positive if `c` lies to the left of the line from `a` to `b`. */
function side(a: Point, b: Point, c: Point): number {
  return (b.lon - a.lon) * (c.lat - a.lat) - (b.lat - a.lat) * (c.lon - a.lon);
}

/** A polygon, or the box between two opposite corners. */
export class Area {
  readonly #edges: (readonly [Point, Point])[];
  readonly #least: Point;
  readonly #most: Point;

  constructor(values: readonly unknown[]) {
    if (values.length < 2 || values.length > MAX_CORNERS) refuse('area', `2 to ${MAX_CORNERS} corners`, values.length);
    const isBox = values.length === 2;
    const given = isBox ? values.map(pointOf) : chainOf(values);
    const [a, b] = given;
    const corners = isBox ? [a, { lat: a.lat, lon: b.lon }, b, { lat: b.lat, lon: a.lon }] : given;
    const [lats, lons] = [corners.map(({ lat }) => lat), corners.map(({ lon }) => lon)];
    this.#edges = corners.map((corner, index) => [corner, corners[(index + 1) % corners.length]]);
    this.#least = { lat: Math.min(...lats), lon: Math.min(...lons) };
    this.#most = { lat: Math.max(...lats), lon: Math.max(...lons) };
    const size = Math.abs(this.#edges.reduce((sum, [from, to]) => sum + side(a, from, to), 0)) / 2;
    if (!(size * 1000 > (this.#most.lat - this.#least.lat) * (this.#most.lon - this.#least.lon))) {
      throw new InputError('the area is empty, crosses itself, or fills less than a thousandth of the box around it');
    }
  }

  #contains(point: Point): boolean {
    let inside = false;
    for (const [from, to] of this.#edges) {
      const rising = to.lat > point.lat;
      if (from.lat > point.lat !== rising && side(from, to, point) > 0 === rising) inside = !inside;
    }
    return inside;
  }

  /** Whether the straight line between two points inside crosses no edge. */
  connects(a: Point, b: Point): boolean {
    return !this.#edges.some(([c, d]) => side(a, b, c) * side(a, b, d) <= 0 && side(c, d, a) * side(c, d, b) <= 0);
  }

  drawPoint(random: Random): Point {
    const [least, most] = [this.#least, this.#most];
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const lat = least.lat + (most.lat - least.lat) * random.float();
      const point = { lat, lon: least.lon + (most.lon - least.lon) * random.float() };
      if (this.#contains(point)) return point;
    }
    throw new InputError('found no point inside the area; its outline must not cross or repeat itself');
  }
}
