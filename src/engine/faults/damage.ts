// What each kind of fault does to one value.

import type { Format } from '../../core/encoder.ts';
import { toText } from '../../core/json.ts';
import type { Random } from '../../core/random.ts';
import { type DataType, isNumber } from '../../core/types.ts';
import { DAY_MS } from '../../core/units.ts';
import { roundTo } from '../../generators/numbers.ts';
import type { Fault } from '../../schema/faults.ts';
import type { Target } from './targets.ts';

export type Tolerance = Format['tolerance'];

interface Strike {
  readonly fault: Pick<Fault, 'magnitude' | 'by' | 'value' | 'to'>;
  readonly target: Target;
  readonly random: Random;
  /** How long the fault has been striking this source. */
  readonly sinceMs: number;
}

/** Tells that the field is to be taken out. */
export const REMOVED = Symbol('removed');

interface Damage {
  fits(target: Target): boolean;
  /** What a format must tolerate to carry it. */
  needs(target: Target): Tolerance;
  /** The new value. Giving back the old one means that there is nothing to do here. */
  apply(value: unknown, strike: Strike): unknown;
}

const DEFAULT_SPIKE = 5;
/** How far outside all likelihood a number goes when the schema gives it no range. */
const FAR = 1e6;

const isLeaf = ({ kind }: DataType): boolean => kind !== 'object' && kind !== 'array';
const keepsType = (): Tolerance => 'none';

/** `number` as a value of the field's own type, without the noise that binary arithmetic adds. */
function fitted(number: number, type: DataType): number {
  if (type.kind === 'int')
    return Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, roundTo(number, 0)));
  if (type.kind === 'decimal') {
    const most = Number(`1e${type.precision - type.scale}`) - Number(`1e-${type.scale}`);
    return roundTo(Math.max(-most, Math.min(most, number)), type.scale);
  }
  const short = type.kind === 'float' && type.decimals !== undefined ? roundTo(number, type.decimals) : Number.NaN;
  return Math.abs(short - number) <= Math.abs(number) * 1e-15 ? short : Number(number.toPrecision(15));
}

function numeric(change: (number: number, strike: Strike) => number): Damage {
  return {
    fits: ({ type }) => isNumber(type),
    needs: keepsType,
    apply(value, strike) {
      if (typeof value !== 'number' || !Number.isFinite(value)) return value;
      const changed = change(value, strike);
      return changed === value ? value : fitted(changed, strike.target.type);
    },
  };
}

/** The width of the field's range, or 1. It scales the default amounts. */
function spanOf({ field }: Target): number {
  const [min, max] = field?.range ?? [0, 0];
  return Number.isFinite(max - min) && max > min ? max - min : 1;
}

function outOfRange(value: unknown, { fault, target, random }: Strike): unknown {
  if (fault.value !== undefined) return fault.value;
  if (value instanceof Date) return new Date(value.getTime() + (random.chance(0.5) ? 1 : -1) * 36_525 * DAY_MS);
  if (typeof value === 'string' && target.type.kind === 'date') return random.chance(0.5) ? '1900-01-01' : '9999-12-31';
  if (typeof value === 'string') return value + '?'.repeat(256);
  if (typeof value !== 'number') return value;
  const [min, max] = target.field?.range ?? [-Infinity, Infinity];
  const beyond = Math.ceil(spanOf(target) * (0.01 + random.float()));
  const below = Number.isFinite(min) && (!Number.isFinite(max) || random.chance(0.5));
  if (below) return fitted(min - beyond, target.type);
  return fitted(Number.isFinite(max) ? max + beyond : (Math.abs(value) + 1) * FAR, target.type);
}

function wrongType(value: unknown, { random }: Strike): unknown {
  if (value === null) return value;
  if (typeof value === 'string' || value instanceof Date) return random.below(100_000);
  // The quotes alone would be lost in CSV, so the text must not read as the old type.
  return typeof value === 'object' ? 'invalid' : `${toText(value)}?`;
}

function garbled(value: unknown, { random }: Strike): unknown {
  if (typeof value !== 'string') return value;
  const characters = [...value];
  characters.splice(random.below(characters.length), 1, '\uFFFD');
  return characters.join('');
}

/** The kinds that change the value at one place. */
export const DAMAGES = {
  anomaly: numeric((number, { target }) => number * (target.field?.anomaly?.magnitude ?? 1)),
  spike: numeric((number, { fault }) => number * (fault.magnitude ?? DEFAULT_SPIKE)),
  shift: numeric((number, { fault, target }) => number + (fault.by ?? spanOf(target))),
  // A drift is counted from one second before it begins, so that its first event is already off.
  drift: numeric(
    (number, { fault, target, sinceMs }) => number + (fault.by ?? spanOf(target) / 60) * (sinceMs / 1000 + 1),
  ),
  stuck: { fits: ({ type }) => isLeaf(type), needs: keepsType, apply: (value, { fault }) => fault.value ?? value },
  out_of_range: {
    fits: ({ type }) => isNumber(type) || ['string', 'timestamp', 'date'].includes(type.kind),
    needs: keepsType,
    apply: outOfRange,
  },
  wrong_type: { fits: ({ type }) => type.kind !== 'null', needs: () => 'values', apply: wrongType },
  null: {
    fits: ({ type }) => type.kind !== 'null',
    needs: ({ type }) => (type.nullable ? 'none' : 'values'),
    apply: () => null,
  },
  missing_field: {
    fits: ({ nameless }) => !nameless,
    needs: ({ field }) => (field?.optional ? 'none' : 'values'),
    apply: () => REMOVED,
  },
  rename_field: { fits: ({ nameless }) => !nameless, needs: () => 'any', apply: () => REMOVED },
  corrupt: { fits: ({ type }) => type.kind === 'string', needs: keepsType, apply: garbled },
} as const satisfies Record<string, Damage>;

export type DamageKind = keyof typeof DAMAGES;

export function isDamageKind(kind: string): kind is DamageKind {
  return Object.hasOwn(DAMAGES, kind);
}

/** The places that a fault without a `field` chooses among: the Master's own single values. */
export function isOrdinary({ type, path }: Target, added: readonly string[]): boolean {
  return isLeaf(type) && !added.includes(String(path[0]));
}
