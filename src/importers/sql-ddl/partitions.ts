// A partitioned table takes only the rows that one of its partitions does, which is a check like any other.
import type { Problems } from '../../core/errors.ts';
import type { Constraint, SqlTable } from './catalog.ts';
import { Cursor } from './cursor.ts';
import { statementsOf } from './tokens.ts';

/** The condition for what follows a partition's name. Undefined if it may take any row. */
function conditionOf(bounds: Cursor, key: string): string | undefined {
  const kind = bounds.seek('for values from', 'for values in');
  if (kind === undefined) return undefined;
  if (kind === 'for values in') return `${key} IN (${bounds.group()})`;
  const least = bounds.group();
  bounds.expect('to');
  const end = bounds.group();
  const sides = [
    least.sees('minvalue') ? [] : `${key} >= ${least}`,
    end.sees('maxvalue') ? [] : `${key} < ${end}`,
  ].flat();
  return sides.length > 0 ? sides.join(' AND ') : undefined;
}

export function partitionCheck({ partitioning, path }: SqlTable, warnings: Problems): Constraint[] {
  if (!partitioning || partitioning.method === 'hash' || partitioning.method === 'key') return [];
  const { key, bounds, place } = partitioning;
  if (!key || bounds.length === 0 || key.fork().split().length > 1) {
    warnings.add(`the rows of ${path.join('.')} are not fitted to the bounds of its partitions`, place);
    return [];
  }
  const conditions = bounds.map((partition) => conditionOf(partition, key.peek(1) ? String(key) : `"${key}"`));
  if (conditions.includes(undefined)) return [];
  const [tokens = []] = statementsOf(conditions.join(' OR '), place.file);
  return [{ kind: 'check', condition: new Cursor(tokens, place), place }];
}
