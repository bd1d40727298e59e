// A property's types and constraints as a domain.

import { childOf, type Node, toPlain } from '../../core/document.ts';
import { Problems, show } from '../../core/errors.ts';
import { closest, suggestion } from '../../core/suggest.ts';
import { fromLocal, zoneOf } from '../../generators/time/zone.ts';
import type { ImportContext } from '../importer.ts';
import { isTime, narrowed, valueOfKind } from '../relational/domains.ts';
import type { Bound, Domain } from '../relational/model.ts';
import { patternOf, TEXT_FORMATS } from '../relational/texts.ts';
import { Cursor } from '../sql-ddl/cursor.ts';
import { statementsOf } from '../sql-ddl/tokens.ts';
import { readTypeName } from '../sql-ddl/type-names.ts';
import { builtInDomain, integerLimits } from '../sql-ddl/types.ts';
import type { Keys } from './keys.ts';

// biome-ignore format: a table
const LOGICAL_TYPES = new Map<string, Domain>(Object.entries({
  string: { kind: 'text' }, integer: { kind: 'number', scale: 0 }, number: { kind: 'number' },
  boolean: { kind: 'boolean' }, date: { kind: 'date' }, timestamp: { kind: 'timestamp' }, time: { kind: 'time' },
  object: { kind: 'object' }, record: { kind: 'object' }, map: { kind: 'object' }, array: { kind: 'array' }, list: { kind: 'array' },
} as const));

const BOUNDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'];
const OF_TIMES = [...BOUNDS, 'format', 'timezone', 'defaultTimezone', 'enum'];
/** The constraints that each kind takes. */
const OPTIONS: Partial<Record<Domain['kind'], readonly string[]>> = {
  text: ['minLength', 'maxLength', 'pattern', 'format', 'enum'],
  number: [...BOUNDS, 'multipleOf', 'format', 'enum', 'precision', 'scale'],
  ...{ date: OF_TIMES, timestamp: OF_TIMES, time: OF_TIMES },
  boolean: ['enum'],
  array: ['minItems', 'maxItems', 'uniqueItems'],
  object: ['required', 'minProperties', 'maxProperties'],
};
const ALL_OPTIONS = [...new Set(Object.values(OPTIONS).flat())].filter((key) => key !== 'required');
const ISO_FORMAT = /^(date|date-?time|timestamp|time|iso.?8601|yyyy-mm-dd)$/i;

function sqlDomain(written: string, at: Keys): Domain | undefined {
  const read = (): Domain | undefined => {
    const [tokens = []] = statementsOf(written.replace(/\[(\d+)\]/, '($1)'), at.place.file);
    const type = readTypeName(new Cursor(tokens, at.place));
    const domain = type.dimensions > 0 ? { kind: 'array' as const } : builtInDomain(type, false);
    if (domain?.kind === 'other') return { kind: 'object' };
    // In a contract, `char` without a length is any text.
    return domain?.kind === 'text' && type.args.length === 0 ? { ...domain, maxLength: undefined } : domain;
  };
  return LOGICAL_TYPES.get(written.toLowerCase()) ?? new Problems().attempt(read);
}

/** The logical type decides the kind. A physical type of the same kind narrows it. */
function typeDomain(keys: Keys, context: ImportContext): Domain {
  const [logical, physical] = [keys.text('logicalType') ?? keys.text('type'), keys.text('physicalType')];
  const stored = physical === undefined ? undefined : sqlDomain(physical, keys);
  const meant = logical === undefined ? undefined : sqlDomain(logical, keys);
  const unknown = meant ? undefined : (logical ?? (stored ? undefined : physical));
  if (unknown !== undefined) {
    context.warn(`the type ${show(unknown)} is not known${suggestion(unknown, LOGICAL_TYPES.keys())}`, keys.place);
  }
  const shaped = keys.node('properties') ? 'object' : keys.node('items') ? 'array' : undefined;
  const bounded = BOUNDS.some((key) => typeof keys.plain(key) === 'number') ? 'number' : 'text';
  const domain = meant ?? stored ?? { kind: shaped ?? bounded };
  // ODCS 3.0 had no logical type for a timestamp or a time.
  if (domain.kind === 'date' && stored?.kind === 'time') return stored;
  if (domain.kind === 'date' && /^(date-?time|timestamp)$/i.test(keys.text('format') ?? ''))
    return { kind: 'timestamp' };
  if (stored?.kind !== domain.kind) return domain;
  return { ...narrowed(domain, stored), type: domain.scale === 0 ? undefined : (domain.type ?? stored.type) };
}

function defaultZone(keys: Keys): string | undefined {
  const zone = keys.text('defaultTimezone');
  try {
    if (zone !== undefined) zoneOf(zone);
    return zone;
  } catch {
    return keys.refuse('defaultTimezone', 'a time zone such as Europe/Berlin');
  }
}

/** A constant of the contract as a value of the property. A timestamp without an offset is in its default zone. */
export function constantOf(node: Node, { kind }: Domain, keys: Keys): unknown {
  const raw = toPlain(node);
  const value = valueOfKind(kind, raw);
  const zone =
    kind === 'timestamp' && !/\d:\d\d[\d:.]* ?(Z|[+-]\d\d(:?\d\d)?)$/i.test(String(raw))
      ? defaultZone(keys)
      : undefined;
  return zone && typeof value === 'number' ? fromLocal(zoneOf(zone), value) : value;
}

function boundsOf(domain: Domain, keys: Keys): Partial<Domain>[] {
  const boundAt = (key: string, excluded: boolean): Bound | undefined => {
    const node = keys.node(key);
    if (!node || typeof toPlain(node) === 'boolean') return undefined;
    const value = constantOf(node, domain, keys);
    if (typeof value === 'number' || typeof value === 'bigint') return { value, excluded };
    return keys.refuse(key, domain.kind === 'number' ? 'a number' : `a ${domain.kind} in ISO 8601`);
  };
  // In ODCS 3.0 an exclusive bound is a flag on the other.
  const [min, max] = ['Minimum', 'Maximum'].map((key) =>
    boundAt(key.toLowerCase(), keys.plain(`exclusive${key}`) === true),
  );
  return [
    { min, max },
    { min: boundAt('exclusiveMinimum', true), max: boundAt('exclusiveMaximum', true) },
  ];
}

function numberConstraints(keys: Keys, unknownFormat: (known: string[]) => void): Partial<Domain>[] {
  const format = keys.text('format')?.toLowerCase();
  const [, sign, bits] = /^(i|u|int|uint)(8|16|32|64|128)$/.exec(format ?? '') ?? [];
  if (format && !sign && !/^(f32|f64|float|double)$/.test(format))
    unknownFormat(['i32', 'i64', 'u32', 'u64', 'f32', 'f64']);
  const multiple = keys.node('multipleOf') && Number(keys.text('multipleOf'));
  if (multiple !== undefined && !(multiple >= 1e-18 && multiple < 1e18)) keys.refuse('multipleOf', 'a number above 0');
  const [precision, scale] = [keys.count('precision'), keys.count('scale')];
  const digits = precision ? sqlDomain(`decimal(${precision},${scale ?? 0})`, keys) : undefined;
  return [
    sign ? { scale: 0, limits: integerLimits(Number(bits), sign[0] === 'u') } : {},
    { multiples: multiple ? [multiple] : undefined, scale, limits: digits?.limits },
  ];
}

function writtenAs(domain: Domain, keys: Keys): Domain {
  const format = keys.text('format');
  const zone = defaultZone(keys);
  if (format !== undefined && !ISO_FORMAT.test(format)) {
    // The standard's own examples leave the T unquoted.
    const pattern = format.includes('%')
      ? format
      : format.replace(/'[^']*'|T/g, (found) => (found === 'T' ? "'T'" : found));
    const kind = domain.kind === 'date' && /[Hh]/.test(pattern) ? 'timestamp' : domain.kind;
    return {
      ...domain,
      kind: kind === 'timestamp' && !/[yMd]/.test(pattern) ? 'time' : kind,
      written: { pattern, zone },
    };
  }
  if (domain.kind !== 'timestamp') return domain;
  if (keys.flag('timezone') === false) return { ...domain, written: { pattern: "yyyy-MM-dd'T'HH:mm:ss", zone } };
  return zone && !/^(Etc\/)?UTC$/.test(zone)
    ? { ...domain, written: { pattern: "yyyy-MM-dd'T'HH:mm:ssXXX", zone } }
    : domain;
}

function warnOfIdleKeys(keys: Keys, options: Node | undefined, { kind }: Domain, context: ImportContext): void {
  const taken = OPTIONS[kind] ?? [];
  for (const [key, place] of keys.written) {
    const isOption = options?.kind === 'map' && options.entries.has(key);
    if (key === 'properties') continue;
    const meant = closest(key, isOption ? [...ALL_OPTIONS, 'required'] : ALL_OPTIONS);
    const isExact = meant !== undefined && keys.node(meant) === keys.node(key);
    if (!keys.node(key) || (isExact && taken.includes(meant)) || (!isOption && meant === undefined)) continue;
    context.warn(`"${key}" has no effect on this ${kind}${isExact ? '' : suggestion(key, taken)}`, place);
  }
}

/** `keys` has the property's own keys, and those of `options` over them. Members and items are left to the caller. */
export function domainOf(keys: Keys, options: Node | undefined, context: ImportContext): Domain {
  const typed = typeDomain(keys, context);
  const domain = isTime(typed) ? writtenAs(typed, keys) : typed;
  const { kind } = domain;
  warnOfIdleKeys(keys, options, domain, context);
  const unknownFormat = (known: Iterable<string>): void => {
    const format = String(keys.text('format'));
    context.warn(
      `the format ${show(format)} has no effect${suggestion(format, known)}`,
      keys.node('format')?.place ?? keys.place,
    );
  };
  const constraints: Partial<Domain>[] = kind === 'number' || isTime(domain) ? boundsOf(domain, keys) : [];
  if (kind === 'number') constraints.push(...numberConstraints(keys, unknownFormat));
  if (kind === 'array') constraints.push({ minLength: keys.count('minItems'), maxLength: keys.count('maxItems') });
  if (kind === 'text') {
    const [pattern, format] = [keys.text('pattern'), keys.text('format')?.toLowerCase()];
    const isKnown = TEXT_FORMATS.has(format ?? '');
    if (format && !isKnown) unknownFormat(TEXT_FORMATS.keys());
    const patterns = pattern === undefined ? undefined : [patternOf(pattern, false)];
    const lengths = { minLength: keys.count('minLength'), maxLength: keys.count('maxLength') };
    constraints.push({ ...lengths, patterns, format: isKnown ? format : undefined });
  }
  if (keys.node('enum') && OPTIONS[kind]?.includes('enum')) {
    const listed = keys.list('enum').map((node) => childOf(node, 'value') ?? node);
    const entryOf = (node: Node): unknown =>
      constantOf(node, domain, keys) ?? keys.refuse('enum', `a ${kind} in each entry`);
    constraints.push({ values: listed.filter((node) => toPlain(node) !== null).map(entryOf) });
  }
  return constraints.reduce<Domain>(narrowed, domain);
}
