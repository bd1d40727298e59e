// A column's usual values may never meet a check, so one that is drawn again has some others to choose from.

import { toJson } from '../../core/json.ts';
import { DAY_MS } from '../../core/units.ts';
import { call } from '../expr.ts';
import type { Field } from '../fields.ts';
import { CLOCKS } from './conditions.ts';
import { admits, valueOfKind } from './domains.ts';
import { type Drawer, listDraw } from './draws.ts';
import type { Column } from './model.ts';
import { columnsIn, isCall, isComparison, partsOf, type Term } from './terms.ts';

/** The constants that the terms compare the column with, and their neighbours. */
function landmarksOf({ name, domain }: Column, terms: readonly Term[]): unknown[] {
  const tests = terms.flatMap(partsOf).filter((term) => isComparison(term) || isCall(term, 'in', 'same'));
  const constants = tests
    .filter((term) => String(columnsIn(term)) === name)
    .flatMap(partsOf)
    .map((part) => (part.kind === 'constant' ? valueOfKind(domain.kind, part.value) : undefined));
  const step = domain.kind === 'number' ? 1 : domain.kind === 'time' ? 1000 : DAY_MS;
  const near = constants.flatMap((value) =>
    typeof value === 'number' ? [value - step, value, value + step] : [value],
  );
  return near.filter((value) => value !== undefined && admits(domain, value));
}

/** Times long before the run and after it, if a term needs other than the usual ones from the year before. */
function distantTimes({ domain: { kind, min, max } }: Column, terms: readonly Term[]): Field[] {
  const isPast = (term: Term): boolean => isCall(term, '<', '<=') && isCall(term.args[1], ...CLOCKS);
  const hasClock = terms.some((term) => !isPast(term) && partsOf(term).some((part) => isCall(part, ...CLOCKS)));
  if (!hasClock || min || max || (kind !== 'date' && kind !== 'timestamp')) return [];
  return [{ value: call(kind, '-80y', '-1y') }, { value: call(kind, '+2d', '+1y') }];
}

/** Distinct ways to draw a value other than null, beginning with `usual`. */
export function candidatesFor(column: Column, terms: readonly Term[], drawer: Drawer, usual: Field): Field[] {
  const { domain } = column;
  if (domain.values) return [];
  const landmarks = landmarksOf(column, terms);
  const drawn = [usual, drawer.draw(column, { room: 1, neutral: true }).field];
  const candidates = [
    ...drawn.map((field) => ({ ...field, nulls: undefined, nullable: undefined, declared: undefined })),
    ...(landmarks.length > 0 ? [listDraw(domain, landmarks).field] : []),
    ...distantTimes(column, terms),
  ];
  return [...new Map(candidates.map((field) => [toJson(field), field])).values()];
}
