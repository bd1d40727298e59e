// Where in an event a fault can strike, and how to change that place without touching the clean event.
import type { Random } from '../../core/random.ts';
import type { DataType, FieldType } from '../../core/types.ts';

/** In a target's path, stands for any one element of an array. */
const ELEMENT = -1;

export type Path = readonly (string | number)[];

export interface Target {
  /** The field names, joined by dots. An array's elements have the label of the array. */
  readonly label: string;
  readonly path: Path;
  readonly type: DataType;
  /** The innermost field on the path. Absent where the event is a single value. */
  readonly field?: FieldType;
  /** It is an element of an array, or the event itself, and so has no name to lose or change. */
  readonly nameless: boolean;
}

/** Every place in a value of this type, outer ones first. */
export function targetsOf(type: DataType, path: Path = [], field?: FieldType): Target[] {
  const label = path.filter((step) => step !== ELEMENT).join('.');
  const here = { label, path, type, field, nameless: typeof path.at(-1) !== 'string' };
  if (type.kind === 'array') return [here, ...targetsOf(type.items, [...path, ELEMENT], field)];
  if (type.kind !== 'object') return [here];
  return [here, ...type.fields.flatMap((inner) => targetsOf(inner.type, [...path, inner.name], inner))];
}

export interface Spot {
  readonly path: Path;
  readonly value: unknown;
}

type Container = Record<string | number, unknown>;

/** The place of `target` in this event, with array elements chosen at random. Undefined if it is not there. */
export function locate(root: unknown, target: Target, random: Random): Spot | undefined {
  let value = root;
  const path: (string | number)[] = [];
  for (const step of target.path) {
    if (typeof value !== 'object' || value === null || (step === ELEMENT) !== Array.isArray(value)) return undefined;
    const key = step === ELEMENT ? random.below((value as unknown[]).length) : step;
    if (!Object.hasOwn(value, key)) return undefined;
    value = (value as Container)[key];
    path.push(key);
  }
  return value === undefined ? undefined : { path, value };
}

/** A copy of `root` in which the value at `path` is what `change` makes of it. Only the path's containers are copied. */
export function changeAt(root: unknown, path: Path, change: (value: unknown) => unknown, depth = 0): unknown {
  if (depth === path.length) return change(root);
  const copy = (Array.isArray(root) ? [...root] : { ...(root as Container) }) as Container;
  copy[path[depth]] = changeAt(copy[path[depth]], path, change, depth + 1);
  return copy;
}
