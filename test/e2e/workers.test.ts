import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headwater, inRepo, parseLines, startDaemon, waitFor } from '../support/cli.ts';
import { randomSchemas } from '../support/random-schemas.ts';

const FIXED = ['--seed', '7', '--start', '2026-01-01'];
const injections = (cwd) => parseLines(readFileSync(join(cwd, 'truth.ndjson'), 'utf8')).filter(({ kind }) => kind);

async function generate(args, files) {
  const run = await headwater(['generate', ...args, ...FIXED, '--truth', 'truth.ndjson'], { files });
  expect([run.code, run.errors()]).toEqual([0, []]);
  const { generated, injected } = run.logs().at(-1);
  return { lines: run.stdout.split('\n'), generated, injected, truth: injections(run.cwd), cwd: run.cwd };
}
const without = ({ cwd: _cwd, ...rest }) => rest;

test('for random schemas, any split into workers and shards gives the same events and truth', async () => {
  const property = fc.asyncProperty(
    randomSchemas,
    fc.integer({ min: 2, max: 3 }),
    fc.constantFrom('0/1', '1/2', '0/3'),
    async (schema, workers, shard) => {
      const files = { 's.json': JSON.stringify(schema) };
      const args = ['s.json', '--from', 'native', '--rows', '300', '--until', '+2m', '--shard', shard];
      const [one, many] = await Promise.all([
        generate(args, files),
        generate([...args, '--workers', String(workers)], files),
      ]);
      expect(without(many)).toEqual(without(one));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 5, endOnFailure: true });
});

test('files are the same bytes for any number of workers', async () => {
  const args = [inRepo('schemas/shop.yaml'), '--rows', '20000', '-o', 'a.csv', '--to', 'file:b.parquet?master=orders'];
  const [one, two] = await Promise.all([generate(args), generate([...args, '--workers', '2'])]);
  for (const name of ['a_views.csv', 'a_payments.csv', 'b.parquet']) {
    expect(readFileSync(join(two.cwd, name)).equals(readFileSync(join(one.cwd, name))), name).toBe(true);
  }
});

test('a run with workers is steered through one port, and one thread replays it', async () => {
  const files = {
    's.yaml': 'Source: { count: 6, interval: 20, schema: { id: $index } }\nMaster: { schema: { w: "walk(0, 1)" } }',
  };
  const run = await startDaemon(['s.yaml', '--workers', '2', '--api-port', 'off', '--truth', 'truth.ndjson'], {
    files,
  });
  for (const command of [
    'source stop 3',
    'fault inject late chance=30 by=100ms',
    'source add 2',
    'reload',
    'rate 500',
  ]) {
    const { ok, time } = await run.send(command);
    expect(ok).toBe(true);
    await waitFor(() => expect(run.events().at(-1).eventtime).toBeGreaterThan(time + 50));
  }
  expect((await run.stop()).code).toBe(0);
  const replay = await headwater(['generate', '--replay', 'truth.ndjson'], { cwd: run.cwd });
  expect(replay.stdout).toBe(run.stdout);
  expect(new Set(run.events().map(({ source }) => source.id)).size).toBe(8);
});

test("an expression that fails in a worker ends the run with the field's place", async () => {
  const files = { 's.yaml': 'Master:\n  schema:\n    x: int(0, 5000 - $index)' };
  const run = await headwater(['generate', 's.yaml', '--rows', '9000', '--workers', '2'], { files });
  expect([run.code, run.errors()]).toEqual([2, [expect.stringMatching(/^s.yaml:3:8: events.x: min 0 is above max/)]]);
});
