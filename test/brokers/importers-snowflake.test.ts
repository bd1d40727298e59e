// sqlglot parses the SQL as Snowflake's. Then it translates it, and DuckDB runs it in Snowflake's place.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { exportDialect } from '../../src/importers/index.ts';
import { SHOP, spec } from '../support/snowflake-spec.ts';
import { pythonWith } from './support/python.ts';

const PARSE = `
import json, sys, sqlglot
statements = sqlglot.parse(sys.argv[1], read='snowflake', error_level=sqlglot.ErrorLevel.RAISE)
print(json.dumps([[type(s).__name__, s.args.get('kind'), s.named_selects] for s in statements]))`;

const RUN = `
import duckdb, json, sys, sqlglot
database = duckdb.connect()
for statement in sqlglot.parse(sys.argv[1], read='snowflake'):
    if statement.args['kind'] == 'SCHEMA':
        statement.set('properties', None)
    # DuckDB has no seeded RANDOM(n) of 64 bits.
    seeded = lambda node: sqlglot.parse_one('RANDOM()', read='duckdb') if isinstance(node, sqlglot.exp.Rand) else node
    database.execute(statement.transform(seeded).sql('duckdb'))
print(json.dumps([database.execute(query).fetchone()[0] for query in sys.argv[2:]]))`;

let python: string;
beforeAll(async () => {
  python = await pythonWith(['sqlglot==30.30.0', 'duckdb==1.5.6']);
}, 600_000);

async function judge(script, text, ...queries) {
  const sql = (await exportDialect({ text, name: 'spec.csv' }, 'snowflake', {})).text;
  return JSON.parse((await promisify(execFile)(python, ['-c', script, sql, ...queries])).stdout);
}

test('every statement is understood', { timeout: 60_000 }, async () => {
  const statements = await judge(PARSE, SHOP);
  expect(statements.map(([type, kind]) => `${type} ${kind}`)).toEqual([
    ...Array(3).fill('Create SCHEMA'),
    ...Array(4).fill('Create TABLE'),
  ]);
});

test('names stay names', { timeout: 60_000 }, async () => {
  const names = ['a"; DROP TABLE t; --', "it's", 'back\\', '/* größe'];
  const rows = [...names, 'select'].map((name) => `"my schema",table,"${name.replaceAll('"', '""')}",100,9,varchar,1,`);
  expect((await judge(PARSE, spec(...rows))).slice(1)).toEqual([['Create', 'TABLE', [...names, 'SELECT']]]);
});

test('the tables have their rows, and their keys join', { timeout: 60_000 }, async () => {
  const joins = `SELECT count(*) FROM sales.line l JOIN sales.basket b ON b.id = l.basket_id
    JOIN stock.article a ON a.code = l.article JOIN crm.buyer u ON u.login = l.buyer_key`;
  const lengths = 'SELECT count(*) FROM crm.buyer WHERE length(login) BETWEEN 4 AND 12';
  const distinct = 'SELECT count(DISTINCT units) FROM sales.line';
  expect(await judge(RUN, SHOP, joins, lengths, distinct)).toEqual([2000, 200, 9]);
});
