// A typo in any setting is an error at the start, for every sink and format.
import { expect, test } from 'vitest';
import { readSettings } from '../../src/config/settings.ts';
import { checkSink, deliveryOptions, settingsAt } from '../../src/config/sink-spec.ts';
import { readSinks } from '../../src/config/sinks.ts';
import { formats } from '../../src/encoders/index.ts';
import { sinkTypes } from '../../src/sinks/index.ts';
import { startHttpServer } from '../support/http-server.ts';
import { openSinks } from '../support/sink-harness.ts';

const typeNamed = (wanted) => sinkTypes.find(({ name }) => name === wanted);
const check = (type, settings) => () => checkSink({ type, settings: settingsAt(settings, { file: 'test' }) });
const stuttered = (name) => name[0] + name;

test.each(sinkTypes)(
  'each option of $name is refused when it is mistyped, or has a value of the wrong kind',
  (type) => {
    for (const name of Object.keys({ ...type.options.shape, ...deliveryOptions.shape })) {
      expect(check(type, { [stuttered(name)]: 1 })).toThrow(`did you mean "${name}"?`);
      expect(check(type, { [name]: [[{}]] })).toThrow(new RegExp(`\\b${name}\\b.*expected|format`));
    }
  },
);

test.each(formats)('so is each option of the format $name, and its own name', ({ name: format, options, carriers }) => {
  const type = typeNamed(carriers.includes('documents') ? 'stdout' : 'kinesis');
  expect(check(type, { format: stuttered(format) })).toThrow(`did you mean "${format}"?`);
  for (const name of Object.keys(options.shape)) {
    expect(check(type, { format, [stuttered(name)]: 1 })).toThrow(`did you mean "${name}"?`);
    expect(check(type, { format, [name]: [[{}]] })).toThrow(new RegExp(`^test: ${name}\\b`));
  }
});

test.each([
  [{ out: 'a.parqet' }, 'did you mean .parquet?'],
  [{ out: 'a.XLSX' }, 'a spreadsheet opens .csv'],
  [{ out: 'a.db' }, '--to sqlite:PATH'],
  [{ urls: ['s3://bucket/a.csv.zst'] }, 'end the path in .gz'],
  [{ out: 'kafka://user:secret@localhost/topic' }, /^--out: expected a path, found a kafka URL; give that to --to$/],
  [{ env: { SINKS_KAFKA: 'Yy' } }, 'SINKS_KAFKA: expected Y or N, found "Yy"'],
  [{ env: { SINKS_KAFAK: 'Y' } }, 'did you mean "SINKS_KAFKA"?'],
])('%j is refused', (sources, message) => {
  expect(() => readSinks(sources)).toThrow(message);
});

test.each([
  [{ out: 'a.log' }, 'file ndjson'],
  [{ out: 'a.xlsx', defaults: { format: 'csv' } }, 'file csv'],
  [{ env: { SINKS_KAFKA: 'true', KAFKA_BROKERS: 'a', SINKS_OTHER: 'N' } }, 'kafka ndjson'],
])('%j is %s', (sources, expected) => {
  expect(readSinks(sources).map(({ type, format }) => `${type.name} ${format.name}`)).toEqual([expected]);
});

test('a webhook warns of a parameter that is nearly an option', async () => {
  const { url } = await startHttpServer();
  const { logs } = await openSinks(`${url}/?batchsize=5&team=blue`);
  expect(logs).toMatchObject([{ level: 'warn', message: expect.stringContaining('the option "batch_size"') }]);
});

test.each(['2026', '20260101', '1767225600'])('--start %s is not taken for a time in 1970', (start) => {
  expect(() => readSettings(['start'], { start }, {})).toThrow('--start: expected a time such as 2026-01-31');
});
