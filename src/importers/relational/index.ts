import { Problems } from '../../core/errors.ts';
import type { ImportContext } from '../importer.ts';
import type { Table } from '../tables.ts';
import { sortChecks } from './checks.ts';
import { Drawer } from './draws.ts';
import { planLinks } from './links.ts';
import { columnIn, type Relation } from './model.ts';
import { buildRows } from './rows.ts';

/** A table whose key has fewer values is a fixed set of rows, and not a stream that would soon run out. */
const STREAM_KEY_SIZE = 1_000_000;

/** Tables whose rows meet all constraints. `nullPercent` is how often a column that may be null is. */
export function tablesOf(relations: readonly Relation[], nullPercent: number, context: ImportContext): Table[] {
  for (const relation of relations) for (const name of relation.primaryKey) columnIn(relation, name).nullable = false;
  const checks = new Map(relations.map((relation) => [relation, sortChecks(relation, context)]));
  const plan = planLinks(relations, context);
  const shrunk = new Map<Relation, number>();
  const rowsOf = (relation: Relation): number => shrunk.get(relation) ?? context.rowCount(relation.rows);
  const around = { context, plan, rowsOf, drawer: new Drawer(context, nullPercent) };

  const tableOf = (relation: Relation): Table => {
    const { name, place, topic, rows, primaryKey } = relation;
    const sorted = checks.get(relation) ?? sortChecks(relation, context);
    const { fields, scarcest: { key = [], size = Infinity } = {} } = buildRows(relation, sorted, around);
    const isShort = size < rowsOf(relation) && !context.isGiven(name);
    if (isShort) {
      context.warn(
        `the key (${key.join(', ')}) has ${size} values, so ${name} gets ${size} rows, not ${rowsOf(relation)}`,
        place,
      );
      shrunk.set(relation, size);
    }
    const native = { topic, ...(isShort && { count: size }), rules: sorted.rules.size > 0 ? sorted.rules : undefined };
    return {
      name,
      place,
      fields,
      rows,
      key: primaryKey,
      type: isShort || size < STREAM_KEY_SIZE ? 'Ref' : undefined,
      native,
    };
  };
  const problems = new Problems();
  const tables = new Map(plan.order.map((relation) => [relation, problems.attempt(() => tableOf(relation))]));
  problems.throwIfAny();
  // A Ref is sent after all that it refers to, so a cycle that is entered here is sent with this table last.
  const entries = [...plan.closing].flatMap(([link, filling]) => (filling === 'ahead' ? [link.parent] : []));
  return [...new Set([...entries, ...plan.order])].flatMap((relation) => tables.get(relation) ?? []);
}
