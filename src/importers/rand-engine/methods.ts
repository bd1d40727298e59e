// The methods that make one column. Each declares its parameters in the order that `args` gives them.
import { z } from 'zod';
import { childOf, type Node, toPlain } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { number, text, wholeNumber } from '../../core/options.ts';
import { parseIsoTime } from '../../core/units.ts';
import { showNode, withEntries } from '../../schema/reading.ts';
import { call, Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { entryNamed, readOptions, wideNumber } from '../options.ts';
import { braceFormat, joined } from '../python-format.ts';

export interface Reading {
  readonly context: ImportContext;
  /** A mapping's key as the value that it spells: `200` is a number, unless it is in quotes. */
  keyValue(key: string, place: Place): unknown;
}

type Column = Field & { readonly value: Expr };
type Method = (spec: Node, reading: Reading) => Column;

const MAX_RANKS = 1e12;
/** The names that parameters had before 0.6.3. */
const OLD_NAMES: Readonly<Record<string, string>> = { round: 'decimals', format: 'date_format', dtype: 'int_type' };

/** A column's parameters as one mapping, whether they are given by name or by position. */
export function parametersOf(spec: Node, names: readonly string[]): Node {
  const [args, kwargs] = [childOf(spec, 'args'), childOf(spec, 'kwargs') ?? childOf(spec, 'parms')];
  if (args && kwargs) throw new InputError('a column takes "args" or "kwargs", not both', args.place);
  if (kwargs?.kind === 'map') {
    const renamed = (key: string): string => (names.includes(OLD_NAMES[key]) ? OLD_NAMES[key] : key);
    return withEntries(
      kwargs,
      [...kwargs.entries].map(([key, entry]) => [renamed(key), entry]),
    );
  }
  if (kwargs && toPlain(kwargs) !== null) return kwargs;
  if (args && (args.kind !== 'list' || args.items.length > names.length)) {
    throw new InputError(
      `args: expected a list of ${names.join(', ') || 'nothing'}, found ${showNode(args)}`,
      args.place,
    );
  }
  const items = args?.kind === 'list' ? args.items : [];
  return withEntries(
    args ?? spec,
    items.map((node, i) => [names[i], { keyPlace: node.place, node }]),
  );
}

function method<Shape extends z.ZodRawShape>(
  shape: Shape,
  make: (options: z.output<z.ZodObject<Shape>>, parameters: Node, reading: Reading) => Column | Expr,
): Method {
  return (spec, reading) => {
    const parameters = parametersOf(spec, Object.keys(shape));
    const made = make(readOptions(z.object(shape), parameters, reading.context), parameters, reading);
    return made instanceof Expr ? { value: made } : made;
  };
}

const decimals = wholeNumber(-15, 22).default(2);
const period = { start: text, end: text, date_format: text.default('%Y-%m-%d') };
const keyOptions = {
  style: z.enum(['sequence', 'permuted']).default('sequence'),
  start: z.int().default(0),
  step: z.int().default(1),
  domain: wholeNumber(1).optional(),
  key: z.unknown().optional(),
  format: text.optional(),
};

function integers(min: number | bigint, max: number | bigint, type: string | undefined): Expr {
  if (type !== undefined) {
    const [, unsigned, bits] = /^(u?)int(8|16|32|64)$/i.exec(type) ?? [];
    if (!bits) throw new InputError(`int_type: expected int8 to int64 or uint8 to uint64, found ${show(type)}`);
    const least = unsigned ? 0n : -(2n ** BigInt(Number(bits) - 1));
    if (min < least || max >= least + 2n ** BigInt(bits)) {
      throw new InputError(`the range ${min} to ${max} does not fit ${type}; choose a wider int_type`);
    }
  }
  return call('int', min, max);
}

/** Whole seconds from `start` up to, but without, `end`. A bound may always be written as an ISO day. */
function timeBetween({ start, end, date_format: format }: z.output<z.ZodObject<typeof period>>): Expr {
  const dayFirst = /^%Y-%d/.test(format);
  const [from, to] = [start, end].map((time) =>
    !dayFirst && parseIsoTime(time) !== undefined ? call('toTimestamp', time) : call('parseTime', time, format),
  );
  return call('timestamp', from, start === end ? to : expr`${to} - 1`, '1s');
}

/** The key of the parent row at `position`, which is drawn only once. */
function keyAt(position: Expr, { start, step, format }: z.output<z.ZodObject<typeof keyOptions>>): Column {
  const value = step === 1 ? expr`${start} + ${position}` : expr`${start} + ${step} * (${position})`;
  if (format === undefined) return { value };
  return { let: new Map([['key', { value }]]), value: braceFormat(format, () => expr`key`) };
}

function fromTemplates(pattern: string, replacement: string, list: Node | undefined, reading: Reading): Expr {
  const templates = list?.kind === 'list' ? list.items : [];
  const texts = pattern.split(replacement);
  if (texts.length - 1 !== templates.length) {
    const slots = `${texts.length - 1} of ${show(replacement)}`;
    throw new InputError(`the pattern has ${slots}, and there are ${templates.length} templates; give one for each`);
  }
  const values = templates.map((template) => {
    const { value, round, let: bindings } = columnOf(template, reading);
    if (bindings) throw new InputError('a template cannot be a formatted key', template.place);
    return round === undefined ? value : call('round', value, round);
  });
  return joined(texts.flatMap((part, i) => [part, ...values.slice(i, i + 1)]));
}

export const METHODS: Readonly<Record<string, Method>> = {
  integers: method({ min: wideNumber, max: wideNumber, int_type: text.optional() }, (o) =>
    integers(o.min, o.max, o.int_type),
  ),
  int_zfilled: method({ length: wholeNumber(1) }, (o) => call('digits', o.length)),
  floats: method({ min: number, max: number, decimals }, (o) => call('float', o.min, o.max, o.decimals)),
  floats_normal: method({ mean: number, std: number, decimals }, (o) =>
    call('round', call('normal', o.mean, o.std), o.decimals),
  ),
  exponential: method({ scale: number.default(1), decimals }, (o) =>
    call('round', call('exponential', o.scale), o.decimals),
  ),
  lognormal: method({ mean: number.default(0), std: number.default(1), decimals }, (o) =>
    call('round', call('lognormal', o.mean, o.std), o.decimals),
  ),
  poisson: method({ lam: number.default(1) }, (o) => call('poisson', o.lam)),
  zipf: method({ a: number.default(2) }, (o) => call('zipf', MAX_RANKS, o.a)),
  constant: method({ value: z.unknown().optional() }, (o) => expr`${o.value}`),
  booleans: method({ true_prob: number.optional() }, (o) => call('bool', o.true_prob)),
  distincts: method({ distincts: z.array(z.unknown()).min(1) }, (o) => call('pick', o.distincts)),
  distincts_prop: method({ distincts: z.record(z.string(), number) }, (o, parameters, reading) => {
    const weighted = childOf(parameters, 'distincts');
    const entries = weighted?.kind === 'map' ? [...weighted.entries] : [];
    const values = entries.map(([key, { keyPlace }]) => reading.keyValue(key, keyPlace));
    return call(
      'pick',
      values,
      entries.map(([key]) => o.distincts[key]),
    );
  }),
  unix_timestamps: method(period, (o) => call('toEpoch', timeBetween(o), 's')),
  dates: method(period, (o) => call('formatTime', timeBetween(o), o.date_format)),
  uuid4: method({ length: z.unknown().optional() }, () => call('uuid')),
  unique_ids: method(
    { strategy: z.enum(['zint', 'uuid4', 'uuid1']).default('zint'), length: wholeNumber(1).default(12) },
    (o) =>
      o.strategy === 'zint'
        ? { value: call('digits', o.length), unique: true }
        : call('uuid', o.strategy === 'uuid1' ? 1 : undefined),
  ),
  complex_distincts: method(
    { pattern: text, replacement: text.pipe(z.string().min(1)).default('x'), templates: z.array(z.unknown()) },
    (o, parameters, reading) => fromTemplates(o.pattern, o.replacement, childOf(parameters, 'templates'), reading),
  ),
  pk: method(keyOptions, (o, _parameters, { context }) => {
    if (o.style === 'sequence') return keyAt(expr`$index`, o);
    if (o.domain === undefined) throw new InputError('a permuted key needs "domain", the number of its values');
    if (context.rowCount() > o.domain)
      throw new InputError(`${o.domain} keys are too few for ${context.rowCount()} rows`);
    return keyAt(expr`${call('cardinality', o.domain)} - 1`, { ...o, step: 1 });
  }),
  fk: method(
    { parent: z.unknown(), parent_size: wholeNumber(1), skew: number.default(0) },
    (o, parameters, reading) => {
      const parent = parametersOf(childOf(parameters, 'parent') ?? parameters, Object.keys(keyOptions));
      const options = readOptions(z.object(keyOptions), parent, reading.context);
      if (options.style !== 'sequence')
        throw new InputError('the parent of a foreign key must have the style sequence');
      const size = Math.max(1, Math.round(o.parent_size * reading.context.scale));
      return keyAt(o.skew ? expr`${call('zipf', size, o.skew)} - 1` : call('int', 0, size - 1), options);
    },
  ),
};

export function methodNameOf(spec: Node): string {
  const name = childOf(spec, 'method');
  if (name?.kind === 'scalar' && typeof name.value === 'string') return name.value.trim().toLowerCase();
  throw new InputError(`expected a "method" such as integers, found ${showNode(name ?? spec)}`, (name ?? spec).place);
}

export function columnOf(spec: Node, reading: Reading): Column {
  return entryNamed(METHODS, methodNameOf(spec), 'method', childOf(spec, 'method'))(spec, reading);
}
