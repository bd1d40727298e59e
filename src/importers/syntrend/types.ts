// Syntrend's types: the options of each, and what it draws.
import { z } from 'zod';
import { childOf, type Node } from '../../core/document.ts';
import { flag, number, text, wholeNumber } from '../../core/options.ts';
import { call, type Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import { wideNumber } from '../options.ts';
import { propertiesOf, type Site } from './paths.ts';
import { readOffset } from './times.ts';

/** Translates a definition that stands within another. */
type Nested = (definition: Node, site: Site) => Field;

export interface Generator {
  readonly options: z.ZodRawShape;
  /** The native type to which the result of an expression or of noise is cast. */
  readonly cast?: 'string' | 'int' | 'float';
  draw(options: never, definition: Node, site: Site, nested: Nested): Field;
}

function generator<Shape extends z.ZodRawShape>(
  cast: Generator['cast'],
  options: Shape,
  draw: (options: z.output<z.ZodObject<Shape>>, definition: Node, site: Site, nested: Nested) => Field,
): Generator {
  return { options, cast, draw };
}

const length = wholeNumber(0);
const lengths = { min_length: length.optional(), max_length: length.optional() };
const items = z.array(z.unknown()).min(1);

/** A default gives way to the other bound, if that is given and lies beyond it. */
function between<Bound extends number | bigint>(
  min: Bound | undefined,
  max: Bound | undefined,
  low: Bound,
  high: Bound,
): [Bound, Bound] {
  return [min ?? (max !== undefined && max < low ? max : low), max ?? (min !== undefined && min > high ? min : high)];
}

const inCase = (value: Expr, upper: boolean): Field => ({ value: upper ? call('upper', value) : value });

function objectOf(definition: Node, site: Site, nested: Nested): Field {
  const [properties, aliases] = [propertiesOf(definition), new Map<string, Field>()];
  const fields = [...properties].map(([through, { node }]): [string, Field] => [
    through,
    nested(node, { ...site, frames: [...site.frames, { properties, through, aliases }] }),
  ]);
  return { schema: new Map([...fields, ...aliases]) };
}

function timeOf(offset: string): Expr {
  const { months, ms } = readOffset(offset);
  const moved = months === 0 ? call('now') : call('addTime', call('now'), months, 'mo');
  return ms === 0 ? moved : call('addTime', moved, ms / 1000, 's');
}

export const TYPES: Readonly<Record<string, Generator>> = {
  string: generator('string', { ...lengths, chars: z.union([text, z.array(text)]).optional() }, (o) => ({
    value: call('randomText', ...between(o.min_length, o.max_length, 6, 20), o.chars),
  })),
  hex: generator(
    'string',
    {
      ...lengths,
      min_char_length: length.optional(),
      max_char_length: length.optional(),
      use_upper: flag.default(false),
    },
    (o) =>
      inCase(
        call('hex', ...between(o.min_length ?? o.min_char_length, o.max_length ?? o.max_char_length, 6, 20)),
        o.use_upper,
      ),
  ),
  integer: generator('int', { min_offset: wideNumber.default(-500), max_offset: wideNumber.default(500) }, (o) => ({
    value: call('int', o.min_offset, o.max_offset),
  })),
  float: generator(
    'float',
    {
      min_offset: number.default(-500),
      max_offset: number.default(500),
      num_decimals: wholeNumber(-22, 22).default(6),
    },
    (o) => ({ value: call('float', o.min_offset, o.max_offset, o.num_decimals) }),
  ),
  static: generator(undefined, { value: z.unknown().optional() }, (o) => ({ const: o.value ?? null })),
  choice: generator(undefined, { items }, (o) => ({ value: call('pick', o.items) })),
  union: generator(undefined, { items }, (_options, definition, site, nested) => {
    const listed = childOf(definition, 'items');
    return { one_of: (listed?.kind === 'list' ? listed.items : []).map((item) => nested(item, site)) };
  }),
  list: generator(undefined, { ...lengths, sub_type: z.looseObject({}) }, (o, definition, site, nested) => {
    const item = nested(childOf(definition, 'sub_type') ?? definition, { ...site, inList: true });
    return { count: between(o.min_length, o.max_length, 1, 5), value: item };
  }),
  object: generator(undefined, { properties: z.looseObject({}) }, (_options, ...rest) => objectOf(...rest)),
  uuid: generator(
    'string',
    { use_upper: flag.default(false), compact: flag.default(false), separator: text.default('-') },
    (o) => {
      const separator = o.compact ? '' : o.separator;
      return inCase(separator === '-' ? call('uuid') : call('replace', call('uuid'), '-', separator), o.use_upper);
    },
  ),
  name: generator('string', {}, () => ({ value: expr`identity().fullName` })),
  first_name: generator('string', {}, () => ({ value: call('person.firstName') })),
  last_name: generator('string', {}, () => ({ value: call('person.lastName') })),
  timestamp: generator('int', { time_offset: wholeNumber(-1e12, 1e12).default(0), is_utc: flag.optional() }, (o) => ({
    value: call('toEpoch', timeOf(`${o.time_offset}S`), 's'),
  })),
  datetime: generator(
    'string',
    { format: text.default('%Y-%m-%dT%H:%M:%S%z'), is_utc: flag.default(true), time_offset: text.default('0d') },
    (o) => ({ value: call('formatTime', timeOf(o.time_offset), o.format) }),
  ),
};
