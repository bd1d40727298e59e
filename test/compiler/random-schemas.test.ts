// Over random schemas: the compiled byte path equals JSON.stringify of the library's objects, and shards add up.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteWriter } from '../../src/core/byte-writer.ts';
import { toJson } from '../../src/core/json.ts';
import { ndjson } from '../../src/encoders/ndjson.ts';
import { conform } from '../../src/generators/conform.ts';
import { generate } from '../../src/index.ts';
import { randomSchemas } from '../support/random-schemas.ts';
import { START, simulate } from '../support/simulate.ts';

const ROWS = 40;

test('the bytes are JSON.stringify of the objects', async () => {
  const property = fc.asyncProperty(randomSchemas, fc.nat(), async (schema, seed) => {
    const run = simulate(schema, { seed, rows: ROWS, ids: true });
    const encoder = await ndjson.create({}, { masters: run.simulation.masters, carrier: 'documents' });
    const out = new ByteWriter();
    for (const event of run.to(60_000)) encoder.encode(event, out);
    const objects = await generate(schema, { seed, start: START, rows: ROWS, ids: true }).toArray();
    const lines = out.take().toString().split('\n').slice(0, -1);
    expect(lines).toEqual(objects.slice(0, lines.length).map((object) => JSON.stringify(object)));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('every event is of its static type, unless a fault says otherwise', () => {
  const withoutOmissions = (type) =>
    JSON.parse(
      JSON.stringify(type, (_key, part) =>
        part?.optional ? { ...part, type: { ...part.type, nullable: true } } : part,
      ),
    );
  const property = fc.property(randomSchemas, (schema) => {
    const run = simulate(schema, { rows: ROWS });
    const types = run.simulation.masters.map(({ type }) => withoutOmissions(type));
    for (const { value, master, irregular } of run.to(60_000))
      if (!irregular) expect(() => conform(value, types[master])).not.toThrow();
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});

test('shards together are exactly the whole run, with its truth', () => {
  const property = fc.property(randomSchemas, fc.integer({ min: 2, max: 5 }), (schema, count) => {
    const runOf = (shard) => {
      const run = simulate(schema, { rows: ROWS, shard });
      run.to(60_000);
      return run;
    };
    const whole = runOf(undefined);
    const shards = Array.from({ length: count }, (_, index) => runOf({ index, count }));
    const merged = shards.flatMap(({ events }) => events).sort((a, b) => a.sentAt - b.sentAt || a.ordinal - b.ordinal);
    expect(merged.map(toJson)).toEqual(whole.events.map(toJson));
    const sorted = (truth) => truth.map((line) => JSON.stringify(line)).sort();
    expect(sorted(shards.flatMap(({ truth }) => truth))).toEqual(sorted(whole.truth));
  });
  fc.assert(property, { seed: 3, numRuns: 70 });
});

test('--since gives exactly the later part of the run', () => {
  const property = fc.property(randomSchemas, (schema) => {
    const later = simulate(schema, { rows: ROWS })
      .to(60_000)
      .filter(({ sentAt }) => sentAt >= START + 2500);
    expect(simulate(schema, { rows: ROWS, sinceMs: 2500 }).to(60_000).map(toJson)).toEqual(later.map(toJson));
  });
  fc.assert(property, { seed: 4, numRuns: 30 });
});
