// Where a definition stands in its object, and how it names the other fields of the row being built.
import { childOf, type Node, plainAt } from '../../core/document.ts';
import { InputError } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { sibling } from '../expr.ts';
import type { Field } from '../fields.ts';
import { freeName } from '../options.ts';
import { type Kind, kindOfData, tight, type Value } from './values.ts';

/** An object that encloses a definition. */
export interface Frame {
  readonly properties: ReadonlyMap<string, { readonly node: Node }>;
  /** The property that leads on to the definition. */
  readonly through: string;
  /** Hidden copies of properties, for those that cannot be reached by their own name from further in. */
  readonly aliases: Map<string, Field>;
}

export interface Site {
  /** The definitions of the project's objects, by name. */
  readonly objects: ReadonlyMap<string, Node>;
  readonly object: string;
  /** From the outermost. */
  readonly frames: readonly Frame[];
  readonly inList: boolean;
  /** Collects the names of the other objects that are read. */
  readonly read: Set<string>;
}

// biome-ignore format: a table
const KINDS: ReadonlyMap<unknown, Kind> = new Map(Object.entries({
  integer: 'number', float: 'number', timestamp: 'number', list: 'list', object: 'object', union: 'other',
} as const));

export function propertiesOf(definition: Node | undefined): Frame['properties'] {
  const properties = childOf(definition, 'properties');
  return properties?.kind === 'map' ? properties.entries : new Map();
}

/** What the values of a definition hold. Beyond the draw, a type that is not cast holds whatever its expression gives. */
export function kindOf(definition: Node | undefined, ofDraw = false): Kind {
  const type = plainAt(definition, 'type');
  const isOpen = !ofDraw && plainAt(definition, 'expression') && ['static', 'choice', 'list'].includes(String(type));
  if (type === undefined || isOpen) return 'other';
  if (type === 'static') return kindOfData(plainAt(definition, 'value'));
  if (type !== 'choice') return KINDS.get(type) ?? 'text';
  const kinds = new Set([plainAt(definition, 'items')].flat().map(kindOfData));
  return kinds.size === 1 ? [...kinds][0] : 'other';
}

/** A name that no field in reach has. */
export function unusedName(wanted: string, { frames }: Site, taken: { has(name: string): boolean }): string {
  const has = (name: string): boolean =>
    taken.has(name) || frames.some(({ properties, aliases }) => properties.has(name) || aliases.has(name));
  return freeName(wanted, { has });
}

/** The field `name` of the enclosing object at `depth`, in the row being built. */
export function currentField(site: Site, depth: number, name: string): Value {
  const { properties, aliases } = site.frames[depth];
  const definition = properties.get(name)?.node;
  if (!definition)
    throw new InputError(`${site.object}() has no property "${name}"${suggestion(name, properties.keys())}`);
  const inner = site.frames.slice(depth + 1);
  let code = sibling(name);
  if (inner.length > 0 && (code.text !== name || inner.some((frame) => frame.properties.has(name)))) {
    const alias = unusedName(`outer_${name.replace(/\W/g, '_')}`, site, aliases);
    aliases.set(alias, { value: code, hidden: true });
    code = sibling(alias);
  }
  return { ...tight(kindOf(definition), code), definition };
}
