import { InputError, show } from '../../core/errors.ts';
import { closest, suggestion } from '../../core/suggest.ts';
import type { FakerFunction } from './definition.ts';
import { addresses } from './functions/addresses.ts';
import { bridged } from './functions/bridged.ts';
import { dates } from './functions/dates.ts';
import { helpers } from './functions/helpers.ts';
import { legacy, RENAMED, RENAMED_NAMESPACES, WITHDRAWN } from './functions/legacy.ts';
import { lorem } from './functions/lorem.ts';
import { money } from './functions/money.ts';
import { numbers } from './functions/numbers.ts';
import { people } from './functions/people.ts';
import { strings } from './functions/strings.ts';
import { LocaleData } from './locale-data.ts';

/** The functions of the faker that is installed. */
export const functions: ReadonlyMap<string, FakerFunction> = new Map(
  [addresses, bridged, dates, helpers, lorem, money, numbers, people, strings].flatMap(Object.entries),
);

function withOldNames(): Map<string, FakerFunction> {
  const all = new Map([...functions, ...Object.entries(legacy)]);
  for (const [old, current] of Object.entries(RENAMED)) all.set(old, all.get(current) as FakerFunction);
  for (const [path, definition] of [...all]) {
    const [namespace, name] = path.split('.');
    const old = RENAMED_NAMESPACES.get(namespace);
    if (old && !all.has(`${old}.${name}`)) all.set(`${old}.${name}`, definition);
  }
  return all;
}

/** Every function that a schema may call, by its current name or an old one. */
export const callable: ReadonlyMap<string, FakerFunction> = withOldNames();

function hintFor(path: string): string {
  const [namespace, name = ''] = path.split('.');
  const paths = [...callable.keys()];
  const namespaces = new Set(paths.map((known) => known.split('.')[0]));
  const meant = namespaces.has(namespace) ? namespace : closest(namespace, namespaces);
  const siblings = paths.filter((known) => known.startsWith(`${meant}.`)).map((known) => known.split('.')[1]);
  const sibling = closest(name, siblings);
  const match = sibling ? `${meant}.${sibling}` : paths.find((known) => known.endsWith(`.${name}`));
  if (match) return `; did you mean "${match}"?`;
  return meant ? `; ${meant} has: ${siblings.join(', ')}` : suggestion(path, paths);
}

export function findFunction(path: string): FakerFunction {
  const definition = callable.get(path);
  if (definition) return definition;
  const instead = WITHDRAWN.get(path);
  if (instead) throw new InputError(`faker no longer has ${path}; ${instead}`);
  throw new InputError(`unknown faker function ${show(path)}${hintFor(path)}`);
}

/** Like the module cache beneath it, this holds only what follows from faker's data. */
const opened = new Map<string, LocaleData>();

/** `code` is faker's name for the locale. Faker is not loaded until its data is read. */
export function openLocale(code: string): LocaleData {
  const data = opened.get(code) ?? new LocaleData(code, { functions, find: findFunction, open: openLocale });
  opened.set(code, data);
  return data;
}
