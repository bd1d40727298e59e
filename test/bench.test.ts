import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { people, sensor } from '../bench/peers/events.mjs';
import { headwater, inRepo } from './support/cli.ts';

const bench = (...args) => promisify(execFile)(process.execPath, [inRepo('bench/run.mjs'), ...args]);

/** The names and JSON types of a value's fields, in order. */
const shapeOf = (value) =>
  typeof value === 'object' ? Object.entries(value).map(([name, inner]) => [name, shapeOf(inner)]) : typeof value;

test.each(Object.entries({ sensor, people }))(
  'the baseline makes the same fields as %s.yaml',
  async (name, eventAt) => {
    const [event] = (await headwater(['generate', inRepo(`bench/workloads/${name}.yaml`), '--rows', '1'])).events();
    expect(shapeOf(JSON.parse(JSON.stringify(eventAt(0))))).toEqual(shapeOf(event));
  },
);

test('the benchmark runs, and only a schema with faults consults a rule', async () => {
  const { stdout } = await bench('ndjson', 'faults', '--runs', '1', '--scale', '0.0001');
  expect(stdout).toMatch(/`sensor.yaml` to NDJSON.* \| 1,000 \|.* \d+\.\d\dx /);
  expect(stdout).toMatch(/^\| no faults .* \| 0 \|$/m);
  expect(stdout).toMatch(/^\| a fault on 1% of events .* \| 10,000 \|$/m);
});

test('an unknown part is refused, with the list of parts', async () => {
  await expect(bench('kafak')).rejects.toMatchObject({ code: 2, stderr: expect.stringMatching(/"kafak".*kafka/s) });
});
