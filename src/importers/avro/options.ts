// The `options` hint: a list of values in Avro's JSON, or a file of them.
import { parseExactJson } from '../../core/data/exact-json.ts';
import { childOf, type Node, plainAt, toNode, toPlain } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { call, Expr, literal } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { readNamedFile } from './files.ts';
import { LIMITS } from './hints.ts';
import { decimalOf } from './scalars.ts';
import { type AvroType, shortName, type TypeOf } from './types.ts';

function misfit(expected: string, node: Node): never {
  throw new InputError(`options: expected ${expected}, found ${show(toPlain(node))}`, node.place);
}

/** Avro's JSON writes each byte as the character of that number. */
function bytesOption(type: AvroType, node: Node): unknown {
  const value = toPlain(node);
  const decimal = decimalOf(type);
  if (decimal && typeof value === 'number') return value;
  const bytes = Buffer.from(String(value), 'latin1');
  if (bytes.toString('latin1') !== value) misfit('text with one character up to \\u00ff for each byte', node);
  if (type.kind === 'fixed' && bytes.length !== type.size) misfit(`${type.size} bytes`, node);
  if (!decimal) return call('fromBase64', bytes.toString('base64'));
  return Number(`${BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`))}e-${decimal.scale}`);
}

/** A branch is named, as in `{"int": 5}`, or else it is the first that fits. */
function unionOption({ branches }: TypeOf<'union'>, node: Node): unknown {
  const [[label, entry] = []] = node.kind === 'map' && node.entries.size === 1 ? node.entries : [];
  const nameOf = (branch: AvroType): string => ('name' in branch ? shortName(branch.name) : branch.kind);
  const named = branches.find((branch) => label !== undefined && nameOf(branch) === shortName(label));
  if (named && entry) return optionOf(named, entry.node);
  for (const branch of branches) {
    const value = new Problems().attempt(() => optionOf(branch, node));
    if (value !== undefined) return value;
  }
  return misfit(branches.map(nameOf).join(' or '), node);
}

function recordOption({ name, fields }: TypeOf<'record'>, node: Node): unknown {
  if (node.kind !== 'map') return misfit(`the fields of ${name}`, node);
  const surplus = [...node.entries.keys()].find((key) => !fields.some((field) => field.name === key));
  if (surplus !== undefined) misfit(`only fields of ${name}, which has no ${show(surplus)}`, node);
  const valueAt = (field: (typeof fields)[number]): Node =>
    childOf(node, field.name) ?? childOf(field.node, 'default') ?? misfit(`a value for ${show(field.name)}`, node);
  return new Map(fields.map((field) => [field.name, optionOf(field.type, valueAt(field))]));
}

/** A value as `literal` takes it. */
function optionOf(type: AvroType, node: Node): unknown {
  const value = toPlain(node);
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  switch (type.kind) {
    case 'null':
      return value === null ? null : misfit('null', node);
    case 'boolean':
    case 'string':
      return typeof value === type.kind ? value : misfit(`a ${type.kind}`, node);
    case 'int':
    case 'long': {
      const { min, max } = LIMITS[type.kind];
      const fits = isNumber && Number.isInteger(Number(value)) && value >= min && value <= max;
      return fits ? value : misfit(`a whole number from ${min} to ${max}`, node);
    }
    case 'float':
    case 'double':
      return isNumber ? Number(value) : misfit('a number', node);
    case 'enum':
      return type.symbols.find((symbol) => symbol === value) ?? misfit(`one of ${type.symbols.join(', ')}`, node);
    case 'bytes':
    case 'fixed':
      return bytesOption(type, node);
    case 'array':
      return node.kind === 'list' ? node.items.map((item) => optionOf(type.items, item)) : misfit('a list', node);
    case 'map': {
      if (node.kind !== 'map') return misfit('a mapping', node);
      const values = [...node.entries.values()].map((entry) => optionOf(type.items, entry.node));
      return values.length === 0 ? new Map() : call('toObject', [...node.entries.keys()], values);
    }
    case 'record':
      return recordOption(type, node);
    case 'union':
      return unionOption(type, node);
  }
}

/** JSON values that follow one another, with or without line ends between them. */
function valuesInFile(hint: Node, context: ImportContext): Node[] {
  const { place } = hint;
  const [name, encoding = 'json'] = [plainAt(hint, 'file'), plainAt(hint, 'encoding')];
  if (typeof name !== 'string') return misfit('a list of values, or { file, encoding }', hint);
  if (encoding !== 'json') {
    throw new InputError(`options: only the encoding "json" is read, found ${show(encoding)}; convert the file`, place);
  }
  const { text, name: file } = readNamedFile(name, place, context);
  const values: Node[] = [];
  let [depth, start, line] = [0, 0, 1];
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"?|[[\]{}\n]|[^\s"[\]{}]+/g)) {
    if (token === '\n') line++;
    if (depth === 0) start = index;
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token));
    if (depth > 0 || token === '\n') continue;
    const written = text.slice(start, index + token.length);
    try {
      values.push(toNode(parseExactJson(written), { file, line }));
    } catch {
      throw new InputError(`expected a JSON value, found ${show(written)}`, { file, line });
    }
  }
  if (depth > 0) throw new InputError('the file ends inside a JSON value', { file, line });
  return values;
}

export function readOptions(type: AvroType, hint: Node, context: ImportContext): unknown[] {
  const found = hint.kind === 'list' ? [hint] : valuesInFile(hint, context);
  const [first] = found;
  const isOneList = found.length === 1 && first.kind === 'list' && (first === hint || type.kind !== 'array');
  const nodes = isOneList ? first.items : found;
  if (nodes.length === 0) misfit('at least one value', hint);
  return nodes.map((node) => optionOf(type, node));
}

function holdsCall(value: unknown): boolean {
  if (value instanceof Map) return [...value.values()].some(holdsCall);
  return Array.isArray(value) ? value.some(holdsCall) : value instanceof Expr;
}

export function choiceOf(options: readonly unknown[]): Field {
  if (options.length === 1) return { value: literal(options[0]) };
  // In a list of constants, bytes would become text.
  if (holdsCall(options)) return { one_of: options.map((option) => ({ value: literal(option) })) };
  return { value: call('pick', options) };
}
