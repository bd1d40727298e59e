// A contract's relationships as foreign keys.
import { type Node, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { closest } from '../../core/suggest.ts';
import { call, member } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import type { Relation } from '../relational/model.ts';
import { Keys } from './keys.ts';
import type { Property } from './properties.ts';

export interface ContractTable {
  readonly relation: Relation;
  readonly keys: Keys;
  readonly properties: readonly Property[];
}

interface End {
  readonly table: ContractTable;
  readonly property: Property;
}

export function isCalled(name: string, keys: Keys, wanted: string): boolean {
  return [name, keys.text('id'), keys.text('physicalName')].some((it) => it?.toLowerCase() === wanted.toLowerCase());
}

/** The property at the end of these names or ids. */
export function findProperty({ properties }: ContractTable, steps: readonly string[]): Property | undefined {
  let found: Property | undefined;
  for (const [depth, step] of steps.entries()) {
    const outer = found?.path.join('\0') ?? '';
    const inside = properties.filter(({ path }) => path.length === depth + 1 && path.slice(0, -1).join('\0') === outer);
    found =
      inside.find(({ column }) => column.name === step) ??
      inside.find(({ column, keys }) => isCalled(column.name, keys, step));
    if (!found) return undefined;
  }
  return found;
}

/** `table.property`, or `schema/ID/properties/ID`. A property alone is one of `home`. */
function findEnd(reference: string, tables: readonly ContractTable[], home?: ContractTable): End | undefined {
  const local = reference.replace(/^#?\/?/, '');
  if (local.includes('#')) return undefined;
  const steps = local.startsWith('schema/')
    ? local.split('/').filter((_step, position) => position % 2 === 1)
    : local.split('.');
  // A table's name may have dots of its own.
  const splits = steps.map((_step, cut) => [steps.slice(0, cut).join('.'), steps.slice(cut)] as const);
  for (const [name, rest] of [...splits.slice(1), splits[0]]) {
    const named =
      tables.find(({ relation }) => relation.name === name) ??
      tables.find(({ relation, keys }) => isCalled(relation.name, keys, name));
    const table = name === '' ? home : named;
    const property = table && findProperty(table, rest);
    if (table && property) return { table, property };
  }
  return undefined;
}

function lineage(property: Property | undefined): Property[] {
  return property ? [property, ...lineage(property.outer)] : [];
}

/** A link that begins or ends inside an object or an array. It is drawn on its own, like any other expression. */
function linkNested(from: End, to: End, keys: Keys, context: ImportContext): void {
  if (lineage(to.property).some(({ column }) => column.domain.kind === 'array')) {
    context.warn('a relationship to the items of an array is not honoured', keys.place);
    return;
  }
  for (const { column } of lineage(to.property)) column.nullable = false;
  const { column } = from.property;
  const target = column.domain.items ?? column;
  target.given = { value: to.property.path.reduce(member, call('ref', to.table.relation.name)), place: keys.place };
  target.domain = { kind: 'other' };
}

function addRelationship(
  keys: Keys,
  table: ContractTable,
  own: Property | undefined,
  tables: readonly ContractTable[],
  context: ImportContext,
): void {
  const { place } = keys;
  const type = keys.text('type') ?? 'foreignKey';
  if (!/^foreign_?key$/i.test(type)) {
    context.warn(`a relationship of the type ${show(type)} has no effect`, place);
    return;
  }
  const known = tables.flatMap(({ relation, properties }) =>
    properties.map(({ path }) => [relation.name, ...path].join('.')),
  );
  const endsAt = (nodes: readonly Node[], home?: ContractTable): (End | undefined)[] =>
    nodes.map((node) => {
      const reference = String(toPlain(node));
      const end = findEnd(reference, tables, home);
      const similar = end ? undefined : closest(reference, known);
      const hint = similar === undefined ? '' : `; did you mean "${similar}"?`;
      if (!end)
        context.warn(
          `${show(reference)} is not in this contract, so the relationship has no effect${hint}`,
          node.place,
        );
      return end;
    });
  const written = keys.list(keys.node('to') ? 'to' : 'references');
  const from = own ? written.map(() => ({ table, property: own })) : endsAt(keys.list('from'), table);
  if (written.length === 0 || from.length !== written.length) {
    throw new InputError(`a relationship needs "to"${own ? '' : ', and "from" with as many properties'}`, place);
  }
  const to = endsAt(written);
  const pairs = from.flatMap((start, i) => (start && to[i] ? [[start, to[i]] as const] : []));
  if (pairs.length < from.length) return;
  // Several targets on one property are several keys.
  for (const key of own ? pairs.map((pair) => [pair]) : [pairs]) {
    const [[start, end]] = key;
    const isFlat = key.flat().every(({ property }) => !property.outer) && start.property.column.domain.kind !== 'array';
    if (key.some(([a, b]) => a.table !== start.table || b.table !== end.table) || (!isFlat && key.length > 1)) {
      context.warn('a composite relationship is honoured only between top-level properties of two tables', place);
    } else if (isFlat) {
      const [columns, targets] = [0, 1].map((side) => key.map((pair) => pair[side].property.column.name));
      start.table.relation.links.push({ columns, parent: end.table.relation, targets, place, deferrable: true });
    } else {
      linkNested(start, end, keys, context);
    }
  }
}

export function addRelationships(table: ContractTable, tables: readonly ContractTable[], context: ImportContext): void {
  const add = (keys: Keys, own?: Property): void => addRelationship(keys, table, own, tables, context);
  for (const node of table.keys.list('relationships')) add(new Keys('a relationship', node));
  for (const property of table.properties) {
    for (const node of property.keys.list('relationships')) add(new Keys('a relationship', node), property);
    const references = property.keys.node('references');
    if (references)
      add(
        new Keys('', {
          kind: 'map',
          place: references.place,
          entries: new Map([['to', { keyPlace: references.place, node: references }]]),
        }),
        property,
      );
  }
}
