// A contract's properties as columns, nested ones included.
import { childOf, type Node, toPlain } from '../../core/document.ts';
import { InputError, type Problems, show } from '../../core/errors.ts';
import { guessExpression, usualRange } from '../guess.ts';
import type { ImportContext } from '../importer.ts';
import type { Column, Domain } from '../relational/model.ts';
import { constantOf, domainOf } from './domains.ts';
import { Keys } from './keys.ts';

const MAX_DEPTH = 30;
const MAX_PROPERTIES = 20_000;

export interface Property {
  readonly column: Column;
  readonly keys: Keys;
  /** The names that lead from its table to it. An item has those of its array. */
  readonly path: readonly string[];
  readonly outer?: Property;
}

/** A property of which only the name is known. */
function unspecified(name: string, { place }: Keys): Column {
  const isNumber = usualRange(name) !== undefined && guessExpression(name, 'string') === undefined;
  return {
    name,
    place,
    declared: undefined,
    nullable: false,
    domain: isNumber ? { kind: 'number', scale: 0 } : { kind: 'text' },
  };
}

export class PropertyReader {
  /** Of one table, at any depth. */
  readonly all: Property[] = [];
  readonly #root: Node;
  readonly #problems: Problems;
  readonly #context: ImportContext;

  constructor(root: Node, problems: Problems, context: ImportContext) {
    this.#root = root;
    this.#problems = problems;
    this.#context = context;
  }

  columns(owner: Keys, outer?: Property, depth = 0): Column[] {
    const named = this.#problems.attempt(() => owner.named('properties', 'a property')) ?? [];
    return named.flatMap(
      ([name, node]) =>
        this.#problems.attempt(() => this.#column(name, node, [...(outer?.path ?? []), name], outer, depth)) ?? [],
    );
  }

  /** The definition that a `$ref` names, as the Data Contract Specification has them. */
  #definition(node: Node): Node | undefined {
    const pointer = childOf(node, '$ref');
    if (!pointer) return undefined;
    const [start, ...steps] = String(toPlain(pointer)).split('/');
    const found = start === '#' ? steps.reduce(childOf, this.#root as Node | undefined) : undefined;
    if (!found) this.#context.warn(`${show(toPlain(pointer))} is not in this file, so it has no effect`, pointer.place);
    return found;
  }

  #column(name: string, node: Node, path: readonly string[], outer: Property | undefined, depth: number): Column {
    const { place } = node;
    if (depth > MAX_DEPTH || this.all.length > MAX_PROPERTIES) {
      throw new InputError(`a table may have ${MAX_PROPERTIES} properties, nested ${MAX_DEPTH} deep`, place);
    }
    const definition = this.#definition(node);
    const own = definition ? new Keys('a property', definition, node) : new Keys('a property', node);
    const options = own.node('logicalTypeOptions');
    const keys = new Keys('a mapping of constraints', definition ?? node, node, options);
    const types = ['physicalType', 'logicalType', 'type'].flatMap((key) => own.text(key) ?? []);
    const required =
      own.node('required')?.kind === 'list' ? false : (own.flag('required') ?? own.flag('isNullable') === false);
    const column: Column = {
      ...{ name, place, domain: domainOf(keys, options, this.#context) },
      declared: {
        types: [...new Set(types.flatMap((type) => [type, type.replace(/\s*[([].*/, '')]))],
        format: keys.text('format'),
      },
      nullable: !required && !own.flag('primaryKey'),
      unique: own.flag('unique'),
    };
    const property = { column, keys, path, outer };
    this.all.push(property);
    column.domain = { ...column.domain, ...this.#inside(property, depth + 1) };
    return column;
  }

  #inside(property: Property, depth: number): Partial<Domain> {
    const { column, keys, path } = property;
    const items = keys.node('items');
    const [key, value] = ['key', 'value'].map((part) => childOf(keys.node('map'), part));
    if (column.domain.kind === 'object' && key && value) {
      const [mapKeys, mapped] = [key, value].map((node) => this.#column(column.name, node, path, property, depth));
      mapKeys.nullable = false;
      return {
        kind: 'array',
        mapKeys,
        items: mapped,
        minLength: keys.count('minProperties'),
        maxLength: keys.count('maxProperties'),
      };
    }
    if (column.domain.kind === 'object') {
      const members = this.#members(property, depth);
      return members.length > 0 ? { members } : this.#examples(property);
    }
    if (column.domain.kind !== 'array') return this.#examples(property);
    const item = items ? this.#column(column.name, items, path, property, depth) : unspecified(column.name, keys);
    item.nullable = false;
    return { items: item, uniqueItems: keys.flag('uniqueItems') || item.unique };
  }

  #members(property: Property, depth: number): Column[] {
    const { column, keys } = property;
    const members = this.columns(keys, property, depth);
    const required =
      keys.node('required')?.kind === 'list' ? keys.list('required').map((node) => String(toPlain(node))) : [];
    for (const name of required) {
      const member = members.find((it) => it.name === name);
      if (member) member.nullable = false;
      else members.push(unspecified(name, keys));
    }
    const [min = 0, max = Infinity] = [keys.count('minProperties'), keys.count('maxProperties')];
    if (min > Math.min(max, MAX_PROPERTIES)) keys.refuse('minProperties', `at most ${Math.min(max, MAX_PROPERTIES)}`);
    const names = new Set(members.map(({ name }) => name));
    for (let ordinal = 1; members.length < min; ordinal++) {
      if (!names.has(`property${ordinal}`)) members.push(unspecified(`property${ordinal}`, keys));
    }
    const surplus = members.length > max ? members.filter(({ nullable }) => nullable).slice(max - members.length) : [];
    if (members.length - surplus.length > max) keys.refuse('maxProperties', 'at least as many as are required');
    if (surplus.length > 0) {
      this.#context.warn(
        `${column.name} may have ${max} properties, so ${surplus.map(({ name }) => name)} are left out`,
        keys.place,
      );
    }
    return members.filter((member) => !surplus.includes(member));
  }

  #examples({ column: { name, domain }, keys }: Property): Partial<Domain> {
    const examples = keys.list('examples').flatMap((node) => {
      const value = constantOf(node, domain, keys);
      if (value === undefined && toPlain(node) !== null) {
        this.#context.warn(
          `${name}: the example ${show(toPlain(node))} cannot be read as ${domain.kind}, and is not used`,
          node.place,
        );
      }
      return value === undefined ? [] : [value];
    });
    return { examples };
  }
}
