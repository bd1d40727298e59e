// Numbers and times within bounds. Both are whole numbers of steps.

import { InputError } from '../../core/errors.ts';
import { INT64_RANGE } from '../../core/types.ts';
import { DAY_MS } from '../../core/units.ts';
import { call, type Expr, expr } from '../expr.ts';
import { guessExpression, usualRange } from '../guess.ts';
import { ceilDivide, floorDivide } from '../whole-division.ts';
import { FINE_SCALE, fine, fineBounds, shown } from './domains.ts';
import type { Draw, Wish } from './draws.ts';
import type { Domain, Numeric } from './model.ts';

/** How many times more values than are needed a range gets, so that drawing again soon finds a new one. */
export const SPARE = 4;
const ONE = fine(1);
const USUAL_DECIMALS = 2;
const MOST_DECIMALS = 18;
/** How many steps of a fraction a number holds exactly. */
const EXACT_STEPS = 10n ** 13n;
/** Where a time has only one bound, the other is in these years if it can be. */
const USUAL_TIMES = [Date.UTC(2020, 0), Date.UTC(2025, 0)];

const least = (a: bigint, b = a): bigint => (a < b ? a : b);
const most = (a: bigint, b = a): bigint => (a > b ? a : b);
const divisorOf = (a: bigint, b: bigint): bigint => (b === 0n ? a : divisorOf(b, a % b));
const plain = (whole: bigint): Numeric => (Number.isSafeInteger(Number(whole)) ? Number(whole) : whole);
const fromFine = (units: bigint): number => Number(`${units}e-${FINE_SCALE}`);

function noValue(): never {
  throw new InputError('no value meets all its constraints');
}

/** The first and the last step. Where a bound is open it is that of `usual`, moved to fit and widened for `room`. */
function stepsWithin(domain: Domain, usual: readonly [bigint, bigint], step: bigint, room: number): [bigint, bigint] {
  const [floor, ceiling] = fineBounds(domain);
  let [low, high] = [floor ?? 0n, ceiling ?? 0n];
  if (!domain.min || !domain.max) {
    [low, high] = [most(usual[0], floor), least(usual[1], ceiling)];
    const needed = BigInt(SPARE * room) * step;
    const span = high > low ? needed : most(usual[1] - usual[0], needed);
    if (high <= low && high === ceiling) low = most(high - span, floor);
    if (high - low < span) high = least(low + span, ceiling);
    if (high - low < BigInt(room) * step) low = most(high - span, floor);
  }
  return [ceilDivide(low, step), floorDivide(high, step)];
}

function stepOf(decimals: number, multiples: readonly number[] = []): bigint {
  const unit = 10n ** BigInt(FINE_SCALE - decimals);
  return multiples.map(fine).reduce((step, multiple) => (step / divisorOf(step, multiple)) * multiple, unit);
}

function sequence(domain: Domain, step: bigint, room: number): Draw {
  const [floor, ceiling = fine(Number.MAX_SAFE_INTEGER)] = fineBounds(domain);
  const last = floorDivide(ceiling, step);
  const lowest = floor === undefined ? undefined : ceilDivide(floor, step);
  const first = most(least(1n, last - BigInt(room) + 1n), lowest);
  if (first > last) noValue();
  const turns = step === ONE ? expr`$index` : expr`$index * ${plain(step / ONE)}`;
  const value = first === 0n ? turns : expr`${turns} + ${plain((first * step) / ONE)}`;
  return { field: { value, type: domain.type }, size: Number(last - first + 1n) };
}

/** Events hold no wider integer than one of 64 bits. */
function wholeValue(first: bigint, last: bigint, step: bigint): Expr {
  const widest = INT64_RANGE.max / step;
  const [low, high] = [most(first, -widest), least(last, widest)];
  if (low > high) throw new InputError('its values need more than 64 bits');
  const turns = call('int', plain(low), plain(high));
  if (step === 1n) return turns;
  const isWide = typeof plain(most(-low, high) * step) === 'bigint';
  return isWide ? expr`${turns} * ${step}n` : expr`${turns} * ${plain(step)}`;
}

export function numberDraw(name: string, domain: Domain, { room, counts, neutral }: Wish): Draw {
  const { scale, multiples, type } = domain;
  if (counts && scale === 0 && !domain.excluded) return sequence(domain, stepOf(0, multiples), counts);
  const guess = neutral ? undefined : usualRange(name);
  const usual = [fine(guess?.min ?? 0), fine(guess?.max ?? 1000)] as const;
  const finest = Math.min(scale ?? MOST_DECIMALS, MOST_DECIMALS);
  let decimals = multiples ? finest : Math.min(finest, scale === undefined ? guess?.decimals || USUAL_DECIMALS : 6);
  const stepsAt = (): [bigint, bigint] => stepsWithin(domain, usual, stepOf(decimals, multiples), room);
  const isPoint = domain.min !== undefined && domain.min.value === domain.max?.value;
  const isTooCoarse = ([first, last]: bigint[]): boolean => last - first < (isPoint ? 0 : Math.max(room, 10));
  while (decimals < finest && isTooCoarse(stepsAt())) decimals++;
  const [step, [first, last]] = [stepOf(decimals, multiples), stepsAt()];
  if (first > last) noValue();

  const size = Number(last - first + 1n);
  if (step % ONE === 0n) {
    const value = wholeValue(first, last, step / ONE);
    return { field: { value, type: type ?? (scale === 0 ? undefined : 'float') }, size };
  }
  const turns = call('int', plain(most(first, -EXACT_STEPS)), plain(least(last, EXACT_STEPS)));
  if (!multiples)
    return { field: { value: call('float', fromFine(first * step), fromFine(last * step), decimals), type }, size };
  const places = FINE_SCALE - (/0*$/.exec(String(step))?.[0].length ?? 0);
  return { field: { value: call('round', expr`${turns} * ${fromFine(step)}`, places), type }, size };
}

/** The smallest unit that a time shows. A finer value would be cut, and could then fall below its bound. */
function timeStepMs({ kind, written }: Domain): number {
  const letters = written?.pattern.replace(/'[^']*'/g, '') ?? 's';
  if (kind === 'date' || !/[HhKkms]/.test(letters)) return DAY_MS;
  return letters.includes('s') ? 1000 : letters.includes('m') ? 60_000 : 3_600_000;
}

/** A date, a timestamp or a time of day as its column writes it. */
export function writtenTime({ kind, written }: Domain, time: Expr): Expr {
  if (!written) return time;
  if (kind === 'time') return call('formatTime', expr`'1970-01-01T' + ${time}`, written.pattern);
  return call('formatTime', time, written.pattern, kind === 'date' ? undefined : written.zone);
}

export function timeDraw(name: string, domain: Domain, { room, neutral }: Wish): Draw {
  const { kind, min, max } = domain;
  const stepMs = timeStepMs(domain);
  const done = (value: Expr, size: number): Draw => ({ field: { value: writtenTime(domain, value) }, size });
  if (kind !== 'time' && !min && !max) {
    const builtin = kind === 'date' ? 'date' : 'timestamp';
    const days = Math.min(Math.max(365, Math.ceil((SPARE * room * stepMs) / DAY_MS)), 365 * 1000);
    const guess = neutral || room > 1 ? undefined : guessExpression(name, builtin);
    const recent = call(builtin, `-${days}d`, 'now', kind === 'date' ? undefined : stepMs);
    return done(guess?.text.includes(',') ? guess : recent, (days * DAY_MS) / stepMs);
  }
  const usual =
    kind === 'time' ? [0, DAY_MS - 1] : [Math.min(Number(min?.value ?? Infinity), USUAL_TIMES[0]), USUAL_TIMES[1]];
  const limits = kind === 'time' ? usual : [Date.parse('0001-01-01'), Date.parse('9999-12-31T23:59:59Z')];
  const bounded: Domain = { ...domain, limits: [limits[0], limits[1]] };
  const stepsOf = (ms: number): number[] =>
    stepsWithin(bounded, [fine(usual[0]), fine(usual[1])], fine(ms), room).map((steps) => Number(steps) * ms);
  const isTight = kind === 'timestamp' && !domain.written && stepsOf(stepMs)[0] > stepsOf(stepMs)[1];
  const step = isTight ? 1 : stepMs;
  const [first, last] = stepsOf(step);
  if (first > last) noValue();
  const bounds = [shown(domain, first), shown(domain, last)];
  const value =
    kind === 'timestamp' ? call(kind, ...bounds, step) : call(kind === 'date' ? kind : 'timeOfDay', ...bounds);
  return done(value, (last - first) / step + 1);
}
