// Which sources a command means: `3`, `3-9`, `1,4-6`, `all`, `field=value`, and any of these after `SOURCE:`.
import { member } from '../compiler/runtime.ts';
import { fieldNames, hiddenKey } from '../compiler/values.ts';
import { InputError, show } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { suggestion } from '../core/suggest.ts';
import type { Fleet } from '../engine/fleet.ts';
import type { Selection } from '../engine/settings.ts';
import { NotFoundError } from './errors.ts';

export const SELECTOR_USAGE = '<id | 3-9 | all | field=value>';

type Range = [number, number];

/** The fleets that a selector's prefix names, and the rest of it. */
export function splitFleet(selector: string, fleets: readonly Fleet[]): [readonly Fleet[], string] {
  if (fleets.length === 0) throw new InputError('this schema has no Master, so there are no sources');
  const [, name, rest] = /^([^=:]+):(.*)$/s.exec(selector) ?? [];
  if (name === undefined) return [fleets, selector];
  const fleet = fleets.find((one) => one.name === name);
  if (fleet) return [[fleet], rest];
  throw new NotFoundError(
    `there is no Source called ${show(name)}${suggestion(
      name,
      fleets.map((one) => one.name),
    )}`,
  );
}

function idRanges(text: string, fleet: Fleet): Range[] {
  return text.split(',').map((part) => {
    const match = /^(\d+)(?:-(\d+))?$/.exec(part);
    if (!match) throw new InputError(`expected ${SELECTOR_USAGE}, found ${show(text)}`);
    const [first, last] = [Number(match[1]), Number(match[2] ?? match[1])];
    if (first > last) throw new InputError(`the range ${part} runs backwards`);
    if (last >= fleet.size) throw new NotFoundError(`there is no source ${last}; the ids are 0 to ${fleet.size - 1}`);
    return [first, last];
  });
}

function fieldsOf({ pool }: Fleet): string[] {
  return pool ? fieldNames(pool.reader().type) : [];
}

function matchingRanges(path: string, wanted: string, fleet: Fleet): Range[] {
  const [first, ...inner] = fieldsOf(fleet).includes(path) ? [path] : path.split('.');
  const ranges: Range[] = [];
  for (let slot = 0; slot < fleet.size; slot++) {
    const row = fleet.rowAt(slot) as Record<symbol, unknown>;
    if (toText(inner.reduce(member, member(row, first) ?? row[hiddenKey(first)])) !== wanted) continue;
    const last = ranges.at(-1);
    if (last?.[1] === slot - 1) last[1] = slot;
    else ranges.push([slot, slot]);
  }
  return ranges;
}

/** Bare ids are those of the first Source. Throws an InputError if nothing is selected. */
export function select(selector: string, all: readonly Fleet[]): Selection[] {
  const [fleets, text] = splitFleet(selector, all);
  if (text.toLowerCase() === 'all') return fleets.map(({ name, size }) => ({ fleet: name, ranges: [[0, size - 1]] }));
  const [, path, wanted] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (path === undefined) return [{ fleet: fleets[0].name, ranges: idRanges(text, fleets[0]) }];

  const having = fleets.filter((fleet) => fieldsOf(fleet).some((name) => name === path || name === path.split('.')[0]));
  if (having.length === 0)
    throw new InputError(`no Source has a field ${show(path)}${suggestion(path, fleets.flatMap(fieldsOf))}`);
  const found = having.map((fleet) => ({ fleet: fleet.name, ranges: matchingRanges(path, wanted, fleet) }));
  if (found.every(({ ranges }) => ranges.length === 0))
    throw new NotFoundError(`no source has ${path} = ${show(wanted)}`);
  return found.filter(({ ranges }) => ranges.length > 0);
}
