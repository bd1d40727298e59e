import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { describeType } from '../../src/core/types.ts';
import { loadPlugins } from '../../src/generators/plugins.ts';
import { bind, call, START } from '../support/call.ts';

const folder = mkdtempSync(join(tmpdir(), 'plugins-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

function write(code, name = `plugin-${files++}.mjs`) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
  return path;
}

async function load(code) {
  return Object.fromEntries((await loadPlugins([write(code)])).map((builtin) => [builtin.name, builtin]));
}

const returning = async (type, value) =>
  (await load(`export const f = () => (${value}); f.returns = ${JSON.stringify(type)};`)).f;

test('the example in the manual gives typed, repeatable values', async () => {
  const manual = readFileSync(new URL('../../docs/plugins.md', import.meta.url), 'utf8');
  const { sku, parcel } = await load(/```js\n(.*?)```/s.exec(manual)[1]);
  const skus = bind(sku, ['TOY']).take(20);
  expect(skus.join(' ')).toMatch(/^(TOY-\d{4} ?){20}$/);
  expect(bind(sku, ['TOY']).take(20)).toEqual(skus);
  expect(bind(sku, ['TOY'], { seed: 'other' }).take(20)).not.toEqual(skus);
  expect(bind(parcel).type).toMatchObject({ fields: [{ name: 'kg', type: { kind: 'int' } }, { name: 'fragile' }] });
});

test('a function sees the event, and exactly the arguments given', async () => {
  const { f } = await load(`export function f(...args) {
    return [this.index, this.source, this.seq, this.time, this.elapsed, this.pick([7]), this.normal(3, 0), args];
  }`);
  expect(bind(f, [], { sources: 2 }).at(5)).toEqual([5, 1, 2, START + 2000, 2, 7, 3, []]);
  expect(call(f, null, [1]).at(-1)).toEqual([null, [1]]);
  expect(describeType(bind(f).type)).toBe('any');
});

test('a function changes neither its arguments nor its earlier results for other events', async () => {
  const { f } = await load('const seen = []; export function f(list) { seen.push(list.pop()); return seen; }');
  expect(bind(f, [[1, 2]]).take(2)).toEqual([[2], [2, 2]]);
});

test.each([
  ['int64', '5', 5n],
  ['decimal(4,2)', '1.005', 1.01],
  ['bytes', 'Uint8Array.of(104, 105)', 'aGk='],
  ['date?[]', "['2024-02-29', undefined]", ['2024-02-29', null]],
  [[{ at: 'timestamp', note: 'string?' }], '[{ at: new Date(1) }]', [{ at: new Date(1), note: null }]],
])('a result of type %j takes its form in memory', async (type, code, value) => {
  expect(call(await returning(type, code))).toEqual(value);
});

test.each([
  ['int', '1.5', 'expected int, found 1.5'],
  ['string', 'undefined', 'expected string, found undefined'],
  ['float', '0 / 0', 'found NaN'],
  ['decimal(3,2)', '10', 'expected decimal(3,2)'],
  ['date', "'2023-02-29'", 'expected date'],
  [{ a: 'int' }, '{ a: 1, b: 2 }', 'the fields ["a","b"]'],
  ['any', '[new Map()]', 'an instance of Map'],
  ['any', "Promise.reject(new Error('late'))", 'an instance of Promise'],
  ['any', '(() => { const list = []; list.push(list); return list; })()', 'levels of nesting'],
  ['any', "JSON.parse('{')", /^f\(\) of plug-in \S+ threw: /],
])('a bad result for type %j is an error (%#)', async (type, code, message) => {
  const f = await returning(type, code);
  expect(() => call(f)).toThrow(message);
});

test('loads CommonJS, and packages from the working directory', async () => {
  write('module.exports = Object.fromEntries([["one", () => 1]]);', 'old.cjs');
  write('{ "type": "module", "exports": { ".": { "import": "./main.js" } } }', 'node_modules/parts/package.json');
  write('export const two = () => 2;', 'node_modules/parts/main.js');
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  process.chdir(folder);
  expect((await loadPlugins(['old.cjs', 'parts', 'parts'])).map((builtin) => call(builtin))).toEqual([1, 2]);
});

test('reports all problems at once, each with its plug-in', async () => {
  const specifiers = [
    './missing.mjs',
    'node:fs',
    write("throw new Error('no licence');"),
    write('export default () => 1;'),
    write('export const uuid = () => 1;'),
    write('export const recent = () => 1;'),
    write('export async function slow() {}'),
    write("export const typo = () => 1; typo.returns = 'strng';"),
    write('export const typo = () => 1;'),
  ];
  const { problems } = await loadPlugins(specifiers).catch((error) => error);
  expect(problems.map(({ place }) => place.file)).toEqual(specifiers.map((specifier) => `--plugin ${specifier}`));
  expect(problems.map(({ message }) => message)).toEqual(
    [
      'no such file or installed package',
      'no such file or installed package',
      'could not be loaded: no licence',
      'exports no named function',
      'Headwater has a function of that name',
      'Headwater has a function of that name',
      'is async',
      'did you mean "string"?',
      '.mjs has a function of that name',
    ].map((part) => expect.stringContaining(part)),
  );
});
