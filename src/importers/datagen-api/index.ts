// The request format of the DataGen API: `{ "schema": { "price": { "type": "float", "min": 1, ... } } }`.

import { z } from 'zod';
import { checkNode, childOf, type Entry, type MapNode, type Node, toNode, toPlain } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { entriesOf, showNode, withEntries } from '../../schema/reading.ts';
import { freeName } from '../options.ts';
import { arrayKeys, BOUNDS, commonKeys } from './attributes.ts';
import { basicTypes, type Drawn, RESERVED_TYPES, type Shared, type ValueType } from './types.ts';

/** How often `allowNull` gives null, in percent. */
const NULL_CHANCE = 10;
const DEFAULT_MAX_ELEMENTS = 10;

type Attributes = Readonly<Record<string, unknown>>;

const UNSHARED: Shared = {
  all: (_name, expression) => `(${expression})`,
  first: (_name, expression) => `(${expression})`,
};
const anything = z.unknown().optional();

function mapping(
  at: Node,
  values: Readonly<Record<string, unknown>>,
  nodes: Readonly<Record<string, Node>> = {},
): MapNode {
  const inner = Object.entries(nodes).map(([key, node]): [string, Entry] => [key, { keyPlace: node.place, node }]);
  return withEntries(at, [...(toNode(values, at.place) as MapNode).entries, ...inner]);
}

/** The hidden fields of one record, through which its other fields agree. */
class HiddenFields {
  readonly entries = new Map<string, Entry>();
  readonly #taken: ReadonlyMap<string, Entry>;
  readonly #users = new Set<ValueType>();

  constructor(taken: ReadonlyMap<string, Entry>) {
    this.#taken = taken;
  }

  sharedBy(field: Node, type: ValueType): Shared {
    const isFirst = !this.#users.has(type);
    this.#users.add(type);
    const hold = (wanted: string, value: string, replace: boolean): string => {
      const name = freeName(`_${wanted}`, this.#taken);
      if (replace || !this.entries.has(name))
        this.entries.set(name, { keyPlace: field.place, node: mapping(field, { value, hidden: true }) });
      return name;
    };
    return {
      all: (name, expression) => hold(name, expression, false),
      first: (name, expression) => (isFirst ? hold(name, expression, true) : UNSHARED.first(name, expression)),
    };
  }
}

class Importer {
  readonly problems = new Problems();
  readonly #basic: ReadonlyMap<string, ValueType>;

  constructor(nowMs: number) {
    this.#basic = basicTypes(nowMs);
  }

  fields(owner: Node, key: string): MapNode {
    const node = childOf(owner, key);
    if (!node) this.problems.add(`${key} is missing; expected a mapping from name to field`, owner.place);
    const written = entriesOf(node, 'a mapping from name to field', this.problems);
    if (node?.kind === 'map' && written.size === 0) this.problems.add('expected at least one field', node.place);
    const hidden = new HiddenFields(written);
    const fields = [...written].flatMap(([name, { keyPlace, node: field }]): [string, Entry][] => {
      const native = this.problems.attempt(() => this.#field(field, hidden), field.place);
      return native ? [[name, { keyPlace, node: native }]] : [];
    });
    return withEntries(node ?? owner, [...fields, ...hidden.entries]);
  }

  #field(field: Node, hidden: HiddenFields): Node | undefined {
    if (field.kind !== 'map')
      throw new InputError(`expected a field such as {"type": "bool"}, found ${showNode(field)}`);
    const isArray = toPlain(childOf(field, 'type') ?? field) === 'array';
    const type = this.#typeOf(field, isArray ? 'dataType' : 'type');
    const ownKeys: z.ZodRawShape = type
      ? { ...type.keys, ...(this.#isString(type) ? { reservedType: anything } : {}) }
      : { _definition_: anything };
    const attributes = this.#attributes(field, { ...commonKeys, ...(isArray ? arrayKeys : {}), ...ownKeys });
    const schema = type ? undefined : this.fields(field, '_definition_');
    if (!attributes) return undefined;

    const drawn = type?.draw(attributes, isArray ? UNSHARED : hidden.sharedBy(field, type));
    const { expression, values }: Partial<Drawn> = typeof drawn === 'string' ? { expression: drawn } : (drawn ?? {});
    const modifiers = {
      nulls: attributes.allowNull ? NULL_CHANCE : undefined,
      ...(isArray ? listOf(attributes, values) : {}),
    };
    return mapping(field, { value: expression, ...modifiers }, schema ? { schema } : {});
  }

  #isString(type: ValueType): boolean {
    return [...RESERVED_TYPES.values()].includes(type);
  }

  /** Undefined for `custom`. A reserved type may also stand in place of `string`. */
  #typeOf(field: Node, key: string): ValueType | undefined {
    const choices = [...this.#basic.keys(), 'string', key === 'type' ? 'array' : 'custom'];
    const node = childOf(field, key);
    if (!node) throw new InputError(`${key} is missing; expected one of: ${choices.join(', ')}`);
    const name = String(toPlain(node));
    if (name === 'custom' && key === 'dataType') return undefined;
    const reserved = childOf(field, 'reservedType');
    if (name !== 'string') {
      const type = this.#basic.get(name) ?? (reserved ? undefined : RESERVED_TYPES.get(name));
      if (type) return type;
      throw new InputError(`unknown type ${show(name)}${suggestion(name, choices)}`, node.place);
    }
    const reservedName = reserved ? String(toPlain(reserved)) : 'varchar';
    const type = RESERVED_TYPES.get(reservedName);
    if (type) return type;
    throw new InputError(
      `unknown reserved type ${show(reservedName)}${suggestion(reservedName, RESERVED_TYPES.keys())}`,
      reserved?.place,
    );
  }

  #attributes(field: Node, keys: z.ZodRawShape): Attributes | undefined {
    const attributes: Attributes | undefined = checkNode(z.strictObject(keys), field, this.problems);
    if (!attributes) return undefined;
    for (const [low, high] of [...BOUNDS, ['min', 'max']]) {
      const [min, max] = [Number(attributes[low]), Number(attributes[high])];
      if (!(min > max || (low === 'min' && min === max))) continue;
      const expected = low === 'min' ? 'less than' : 'at most';
      throw new InputError(
        `${low}: expected ${expected} ${high}, which is ${max}, found ${min}`,
        childOf(field, low)?.place,
      );
    }
    return attributes;
  }
}

/** Without duplicates, a list is no longer than there are values. */
function listOf({ minElements, maxElements, duplicates }: Attributes, values = Number.POSITIVE_INFINITY) {
  const min = Number(minElements ?? 1);
  const max = Number(maxElements ?? Math.max(min, DEFAULT_MAX_ELEMENTS));
  if (duplicates !== false) return { count: [min, max] };
  if (min > values)
    throw new InputError(`${min} elements without duplicates are needed, and there are only ${values} values`);
  return { count: [min, Math.min(max, values)], unique: true };
}

/** A native document whose events are these fields and nothing else. The other keys of `request` are the file's. */
export function singleMaster(request: Node, fields: Node): Node {
  const master = mapping(fields, { type: 'Master', eventtime: false }, { schema: fields });
  const settings = request.kind === 'map' ? [...request.entries].filter(([key]) => key !== 'schema') : [];
  return withEntries(request, [
    ...settings,
    ...mapping(fields, {}, { records: mapping(fields, {}, { events: master }) }).entries,
  ]);
}

/** The native document of a request. `nowMs` sets the latest year. Throws an InputError with all problems. */
export function importDatagenRequest(request: Node, nowMs: number): Node {
  const importer = new Importer(nowMs);
  const { problems } = importer;
  if (request.kind !== 'map')
    throw new InputError(`expected {"schema": {...}}, found ${showNode(request)}`, request.place);
  const fields = importer.fields(request, 'schema');
  checkNode(z.strictObject({ schema: anything, seed: anything }), request, problems);
  problems.throwIfAny();
  return singleMaster(
    withEntries(request, [...request.entries, ...mapping(request, { locale: 'en_US' }).entries]),
    fields,
  );
}
