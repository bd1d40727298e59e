// Calls faker's functions the way users do: through a schema.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { faker as faker10 } from '@faker-js/faker/locale/en';
import { faker as faker7 } from 'faker7/locale/en';
import { describe, expect, it, vi } from 'vitest';
import { callable } from '../../../src/generators/faker/catalogue.ts';
import { generate } from '../../../src/index.ts';
import { callFaker, methodsOf, NEEDED } from './support.ts';

const WITHDRAWN = ['helpers.unique', 'mersenne.seed', 'mersenne.seed_array'];
const OLD_NEEDED = {
  ...NEEDED,
  'date.between': ['2020-01-01', '2021-01-01'],
  'date.betweens': ['2020-01-01', '2021-01-01', 2],
  'helpers.fake': ['{{name.lastName}}, {{address.cityName}}'],
};
/** Faker takes a callback where a schema gives a value or a template. */
const CALLBACKS = {
  'helpers.maybe': [() => 'x', { probability: 1 }],
  'helpers.multiple': [() => 'x'],
};

function schemaOf(calls: [string, unknown[]?][]): object {
  const schema = calls.map(([path, args], index) => {
    const [namespace, name] = path.split('.');
    return { name: `${index} ${path}`, namespace, function: name, args };
  });
  return { records: [{ type: 'Master', eventtime: false, schema }] };
}

async function eventsOf(schema: object | string, rows = 1): Promise<object[]> {
  const events = [];
  for await (const event of generate(schema, { rows, seed: 1, start: '2024-03-31T00:30:00Z' })) events.push(event);
  return events;
}

function kindOf(value): string {
  if (value instanceof Date) return 'date';
  if (Array.isArray(value)) return `list of ${[...new Set(value.map(kindOf))].sort()}`;
  return typeof value === 'object' ? `object of ${Object.keys(value).sort()}` : typeof value;
}

describe.each([
  ['7.6', faker7, OLD_NEEDED],
  ['10.6', faker10, NEEDED],
])('faker %s', (_version, faker, needed) => {
  it('has no function whose kind of result differs in a schema', async () => {
    const paths = methodsOf(faker).filter((path) => !WITHDRAWN.includes(path));
    expect(paths.length).toBeGreaterThan(230);
    const [event] = await eventsOf(schemaOf(paths.map((path) => [path, needed[path]])));
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    faker.seed(1);
    const theirs = paths.map((path) => `${path}: ${kindOf(callFaker(faker, path, CALLBACKS[path] ?? needed[path]))}`);
    warn.mockRestore();
    expect(Object.values(event).map((value, index) => `${paths[index]}: ${kindOf(value)}`)).toEqual(theirs);
  });
});

it.each(WITHDRAWN)('says what to use instead of %s', async (path) => {
  await expect(eventsOf(schemaOf([[path]]))).rejects.toThrow(/no longer has .*; set "(unique|seed)/);
});

it("reads Fibber's quoted arguments", async () => {
  for (const event of await eventsOf(schemaOf([['date.past', ['5', '01-01-2017']]]), 50)) {
    expect(Object.values(event)[0].toISOString()).toMatch(/^201[2-6]/);
  }
});

it('passes other fields as arguments', async () => {
  const schema = {
    first: 'person.firstName()',
    email: "faker.internet.email({ firstName: first, lastName: 'Lee', provider: 'corp.test' })",
    joined: 'date.past({ years: 2 })',
    left: 'date.between({ from: joined, to: $time })',
  };
  for (const { first, email, joined, left } of await eventsOf({ records: [{ type: 'Master', schema }] }, 50)) {
    expect(email).toMatch(new RegExp(`^${first.replace(/[ ']/g, '')}[._]Lee\\d*@corp\\.test$`));
    expect(left >= joined).toBe(true);
  }
});

describe('in a process of its own', () => {
  const SCRIPT = `
    import { createRequire } from 'node:module';
    const { generate } = await import(process.argv[1]);
    const events = [];
    const options = { rows: 5, seed: 1, start: '2024-03-31T00:30:00Z' };
    for await (const event of generate(JSON.parse(process.argv[2]), options)) events.push(event);
    const modules = Object.keys(createRequire(process.argv[1]).cache);
    const locales = modules.flatMap((path) => /faker.dist.locale.(\\w+)/.exec(path)?.[1] ?? []);
    const host = [new Date(0).getTimezoneOffset(), (1234.5).toLocaleString()].join();
    console.log(JSON.stringify({ events, locales, host }, (_key, value) => typeof value === 'bigint' ? String(value) : value));
  `;

  async function run(schema: object, env: object = {}) {
    const entry = new URL('../../../dist/index.js', import.meta.url).href;
    const args = ['--input-type=module', '-e', SCRIPT, entry, JSON.stringify(schema)];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }

  it('gives the same for every function in any time zone and locale', async () => {
    const dates = ['01-01-2017', '2017-06-01T12:00', 'June 1, 2017 12:00', '2017/6/1'];
    const schema = schemaOf([
      ...[...callable.keys()].map((path) => [path, NEEDED[path]]),
      ...['date.past', 'date.soon'].flatMap((path) => dates.map((date) => [path, [1, date]])),
      ...['git.commitEntry', 'internet.jwt', 'string.ulid', 'date.birthdate'].map((path) => [
        path,
        [{ refDate: dates[1] }],
      ]),
      ['finance.amount', [{ min: 1000, max: 9999, autoFormat: true }]],
    ]);
    const [utc, other] = await Promise.all([
      run(schema, { TZ: 'UTC', LC_ALL: 'C' }),
      run(schema, { TZ: 'Pacific/Chatham', LC_ALL: 'tr_TR.UTF-8' }),
    ]);
    expect([utc.host, other.host]).toEqual(['0,1,234.5', '-765,1.234,5']);
    expect(other.events).toEqual(utc.events);
  });

  it('loads only the locales that it reads, and none for numbers, choices and UUIDs', async () => {
    const plain = schemaOf([
      ['datatype.number'],
      ['datatype.float'],
      ['datatype.uuid'],
      ['datatype.boolean'],
      ['date.past'],
      ['helpers.randomize', [['a', 'b']]],
      ['custom.randomElement', [['a', 'b']]],
    ]);
    const [none, german] = await Promise.all([run(plain), run({ ...schemaOf([['name.firstName']]), locale: 'DE' })]);
    expect([none.locales, german.locales]).toEqual([[], ['de']]);
  });
});
