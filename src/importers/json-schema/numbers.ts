import { toPlain } from '../../core/document.ts';
import { multiples, placesOf } from '../../core/multiples.ts';
import { call } from '../expr.ts';
import type { Field } from '../fields.ts';
import { usualRange } from '../guess.ts';
import { type Job, listed, type Made, type Outcome, Refusal, scalar } from './made.ts';
import type { JsonType } from './rules.ts';
import { wideIntegers } from './wide-integers.ts';

/** How far a range reaches on a side that has no bound. */
const OPEN_SPAN = 10_000;
/** A range wider than this only states what a type can hold, so the name may still narrow it. */
const VAST_SPAN = 2 ** 31 - 2;
const USUAL_DECIMALS = 2;
const MOST_DIGITS = 15;
const SAFE = Number.MAX_SAFE_INTEGER;

interface Limits {
  /** Both included. A bound that is exclusive is among `except`. */
  readonly min: number;
  readonly max: number;
  readonly of: readonly number[];
  readonly notOf: readonly number[];
  readonly except: readonly number[];
}

function limitsOf({ facts }: Job): Limits {
  const bounds = facts.holding('bound').filter(({ of }) => of === 'number');
  const side = (which: string): number[] =>
    bounds.filter((rule) => rule.side === which).map(({ limit }) => Number(limit));
  const steps = (rules: readonly { step: number }[], more: boolean): number[] => [
    ...new Set([...rules.map(({ step }) => step), ...(more ? [1] : [])]),
  ];
  return {
    min: Math.max(-Infinity, ...side('min')),
    max: Math.min(Infinity, ...side('max')),
    of: steps(facts.holding('multiple'), !facts.types.includes('fraction')),
    notOf: steps(facts.failing('multiple'), !facts.types.includes('integer')),
    except: [
      ...bounds.filter(({ exclusive }) => exclusive).map(({ limit }) => Number(limit)),
      ...facts.excluded.filter((value) => typeof value === 'number'),
    ],
  };
}

/** Ranges to try in turn, each with its decimals: what the name suggests, then the bounds, with gaps filled in. */
function rangesOf({ spot, style, facts }: Job, { min, max, of }: Limits): [number, number, number][] {
  const usual = max - min > VAST_SPAN && !facts.hint('distribution', 'sql') ? usualRange(spot.name) : undefined;
  const span = Math.max(
    OPEN_SPAN,
    ...of.map((step) => 100 * step),
    ...[min, max].filter(Number.isFinite).map(Math.abs),
  );
  const low = min > -Infinity ? min : max > 0 ? 0 : max - span;
  const high = max < Infinity ? max : Math.max(style.greatest ?? -Infinity, low + span);
  const suggested: [number, number, number][] =
    usual && Math.max(min, usual.min) < Math.min(max, usual.max)
      ? [[Math.max(min, usual.min), Math.min(max, usual.max), usual.decimals]]
      : [];
  return [...suggested, [low, high, USUAL_DECIMALS], [Math.max(min, low - span), high, USUAL_DECIMALS]];
}

/** The first number from one end of a range that is on the grid and not excepted. */
function edge(from: number, direction: 1 | -1, decimals: number, except: readonly number[]): number {
  const unitsInOne = Number(`1e${decimals}`);
  let units = Math.round(from * unitsInOne);
  const isOut = (value: number): boolean => (value - from) * direction < 0 || except.includes(value);
  while (isOut(units / unitsInOne)) units += direction;
  return units / unitsInOne + 0;
}

function rangeField({ facts }: Job, min: number, max: number, decimals: number, isWhole: boolean): Field {
  const distribution = facts.hint('distribution');
  if (distribution && toPlain(distribution) === 'normal' && min < max) {
    return { value: call('round', call('normal', (min + max) / 2, (max - min) / 6, min, max), decimals) };
  }
  return { value: isWhole ? call('int', min, max) : call('float', min, max, decimals) };
}

function withinRange(job: Job, limits: Limits, [from, to, usual]: [number, number, number]): Made | undefined {
  const { notOf, except } = limits;
  const [low, high] = [Math.max(from, -SAFE), Math.min(to, SAFE)];
  if (low > high) return undefined;
  const types = job.facts.types.filter((type): type is JsonType => type === 'integer' || type === 'fraction');
  const isWhole = limits.of.length === 1 && limits.of[0] === 1;
  // Enough decimals for a hundred values, and for some to lie between the multiples that are forbidden.
  const wanted = Math.max(usual, Math.ceil(2 - Math.log10(high - low)), ...notOf.map((step) => placesOf(step) + 1));
  const room = MOST_DIGITS - Math.ceil(Math.log10(Math.max(-low, high, 1e-7)));
  const decimals = isWhole ? 0 : Math.max(0, Math.min(wanted, room));
  if (notOf.length === 0 && (isWhole || limits.of.length === 0)) {
    const [min, max] = [edge(low, 1, decimals, except), edge(high, -1, decimals, except)];
    if (min > max) return undefined;
    const variety = Math.round((max - min) * 10 ** decimals) + 1;
    const hasHole = except.some((value) => value > min && value < max);
    if (!hasHole) return scalar(rangeField(job, min, max, decimals, isWhole), types, variety);
  }
  const of = limits.of.length > 0 ? limits.of : [Number(`1e-${decimals}`)];
  const holes = except.filter((value) => value >= low && value <= high);
  const found = multiples({ of, notOf, except: holes, min: low, max: high });
  const more = holes.length > 0 ? [notOf, holes] : notOf.length > 0 ? [notOf] : [];
  const value = call('multipleOf', of.length === 1 ? of[0] : of, low, high, ...more);
  return found && scalar({ value }, types, found.listed.length);
}

export function buildNumber(job: Job): Outcome {
  const limits = limitsOf(job);
  const { min, max, of } = limits;
  for (const range of min <= max ? rangesOf(job, limits) : []) {
    const made = withinRange(job, limits, range);
    if (made) return made;
  }
  const wide = min >= SAFE || max <= -SAFE ? wideIntegers(job) : undefined;
  if (wide) return wide;
  // What is too large, too small or too narrow for a grid still has a few values that can be tried one by one.
  const near = [min, max, min / 2 + max / 2, ...[min, max].flatMap((limit) => [limit * 2, limit / 2]), ...of];
  const values = near.filter((value) => Number.isFinite(value) && job.allows(value));
  if (values.length > 0) return listed(values);
  const what = job.facts.types.includes('fraction') ? 'number' : 'whole number';
  return new Refusal(`no ${what} from ${min} to ${max} satisfies all of its constraints`, job.spot.place);
}
