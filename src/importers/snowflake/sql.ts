// SQL that generates a spec's tables inside Snowflake. An inner query draws each column's k, and the outer one types it.
import { quoteName } from '../../core/sql.ts';
import { CHAR_FILL, type PlannedColumn, type PlannedTable } from './plan.ts';

/** Snowflake keeps a plain name in capitals, so quoted this way it can still be written without quotes. */
function nameOf(name: string): string {
  return quoteName(/^[A-Za-z_][\w$]*$/.test(name) ? name.toUpperCase() : name, 'postgresql');
}

function typeOf({ kind, length, precision }: PlannedColumn): string {
  if (kind === 'number') return `NUMBER(${length}, ${precision})`;
  return kind === 'char' || kind === 'varchar' ? `${kind.toUpperCase()}(${length})` : kind.toUpperCase();
}

function typedValue({ kind, length, precision, cardinality }: PlannedColumn, k: string): string {
  const digits = `CAST(${k} AS VARCHAR)`;
  switch (kind) {
    case 'date':
      return `DATEADD(DAY, ${k}, CURRENT_DATE)`;
    case 'timestamp':
      return `DATEADD(SECOND, ${k}, CAST(CURRENT_DATE AS TIMESTAMP))`;
    case 'boolean':
      return `${k} % 2 = 0`;
    case 'char':
      return `RPAD(${digits}, ${length}, '${CHAR_FILL}')`;
    case 'varchar': {
      const least = Math.max(1, precision);
      const wanted = `${least} + ABS(HASH(${k}) % ${length - least + 1})`;
      // The digits of k and a letter after them keep the texts distinct, where there is room for that.
      if (String(cardinality).length > length) return `RANDSTR(${length}, ${k})`;
      return `RPAD(${digits}, CAST(GREATEST(LENGTH(${digits}), ${wanted}) AS INTEGER), 'x' || MD5(${digits}))`;
    }
    default:
      return k;
  }
}

function drawOf({ isKey, kind, cardinality, bellCurve }: PlannedColumn, random: string): string {
  // SEQ8() alone may leave gaps, which would break joins.
  if (isKey) return 'ROW_NUMBER() OVER (ORDER BY SEQ8())';
  if (kind === 'boolean' || !bellCurve)
    return `UNIFORM(1, ${kind === 'boolean' ? Math.min(2, cardinality) : cardinality}, ${random})`;
  const normal = `NORMAL(${(cardinality + 1) / 2}, ${cardinality / 6}, ${random})`;
  return `CAST(LEAST(${cardinality}, GREATEST(1, ROUND(${normal}))) AS BIGINT)`;
}

function createTable({ spec, rows, columns }: PlannedTable, random: () => string): string {
  const draws: string[] = [];
  const values = columns.map((column, i) => {
    const [k, chance] = [`k${i + 1}`, `n${i + 1}`];
    let value = 'NULL';
    if (column.cardinality > 0) {
      draws.push(`${drawOf(column, random())} AS ${k}`);
      value = typedValue(column, `drawn.${k}`);
    }
    if (column.cardinality > 0 && column.nullRows > 0) {
      draws.push(`UNIFORM(1, ${rows}, ${random()}) AS ${chance}`);
      value = `IFF(drawn.${chance} <= ${column.nullRows}, NULL, ${value})`;
    }
    return `CAST(${value} AS ${typeOf(column)}) AS ${nameOf(column.name)}`;
  });
  return [
    `CREATE OR REPLACE TABLE ${[spec.schema, spec.name].filter(Boolean).map(nameOf).join('.')} AS`,
    `SELECT\n  ${values.join(',\n  ')}`,
    `FROM (\n  SELECT\n    ${draws.join(',\n    ') || '1 AS k'}`,
    `  FROM TABLE(GENERATOR(ROWCOUNT => ${rows}))\n) AS drawn;`,
  ].join('\n');
}

export function snowflakeSql(tables: readonly PlannedTable[]): string {
  const schemas = new Set(tables.flatMap(({ spec }) => (spec.schema === '' ? [] : [nameOf(spec.schema)])));
  let seed = 0;
  const statements = [
    ...[...schemas].map((name) => `CREATE TRANSIENT SCHEMA IF NOT EXISTS ${name} DATA_RETENTION_TIME_IN_DAYS = 0;`),
    ...tables.map((table) => createTable(table, () => `RANDOM(${++seed})`)),
  ];
  return `${statements.join('\n\n')}\n`;
}
