import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { headwater, inRepo } from '../support/cli.ts';

test('in a million shop events no key dangles, no payment precedes its order, and every total adds up', async () => {
  const run = await headwater([
    'generate',
    inRepo('schemas/shop.yaml'),
    '--rows',
    '900000',
    '--seed',
    '5',
    '-o',
    'shop.parquet',
  ]);
  expect(run.code).toBe(0);
  expect(run.logs().at(-1).generated).toBeGreaterThan(1_000_000);
  const database = await (await DuckDBInstance.create()).connect();
  for (const table of ['customers', 'products', 'views', 'orders', 'payments']) {
    await database.run(`CREATE VIEW ${table} AS FROM '${join(run.cwd, `shop_${table}.parquet`)}'`);
  }
  await database.run('CREATE VIEW lines AS SELECT id, unnest(lines) AS line FROM orders');
  const count = async (rows) => Number((await database.runAndReadAll(`SELECT count(*) FROM ${rows}`)).getRows()[0][0]);

  const wrong = [
    'views ANTI JOIN customers c ON source.customer_id = c.id',
    'orders ANTI JOIN customers c ON customer_id = c.id',
    'orders o ANTI JOIN views v ON o.visit_id = v.source.id AND v.eventtime <= o.eventtime',
    'lines ANTI JOIN products p ON line.product.sku = p.sku AND line.product.price = p.price',
    'lines WHERE line.amount <> line.product.price * line.quantity',
    'payments p ANTI JOIN orders o ON order_id = o.id AND p.eventtime >= o.eventtime AND amount = total',
    'orders o ANTI JOIN payments ON order_id = o.id',
    'orders ANTI JOIN (SELECT id, sum(line.amount) AS total FROM lines GROUP BY id) USING (id, total)',
  ];
  for (const rows of wrong) expect(await count(rows), rows).toBe(0);
  expect(await count('orders')).toBeGreaterThan(50_000);
  database.closeSync();
});
