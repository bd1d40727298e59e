import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo } from './support/cli.ts';

const BELOW_ENGINE = ['core', 'generators', 'schema', 'compiler'];
const BELOW_CONFIG = [...BELOW_ENGINE, 'engine', 'encoders', 'delivery', 'sinks'];

/** What each part of src/ may import. A part comes after all that it imports, so there is no cycle. */
const MAY_IMPORT = {
  core: [],
  dashboard: [],
  generators: ['core'],
  schema: ['core'],
  sinks: ['core'],
  delivery: ['core'],
  importers: ['core', 'generators', 'schema'],
  compiler: ['core', 'generators', 'schema'],
  encoders: BELOW_ENGINE,
  engine: BELOW_ENGINE,
  config: [...BELOW_CONFIG, 'importers'],
  workers: BELOW_CONFIG,
  analysis: [...BELOW_CONFIG, 'config', 'importers'],
  recording: [...BELOW_CONFIG, 'config', 'analysis'],
  control: [...BELOW_CONFIG, 'config', 'importers'],
  'index.ts': ['core', 'engine', 'config', 'importers', 'analysis'],
  'daemon.ts': [...BELOW_CONFIG, 'config', 'importers', 'workers', 'recording', 'analysis', 'control'],
  cli: [...BELOW_CONFIG, 'config', 'importers', 'recording', 'analysis', 'control', 'daemon.ts'],
  'main.ts': ['core', 'cli'],
};

const sources = readdirSync(inRepo('src'), { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path, text: readFileSync(inRepo(`src/${path}`), 'utf8') }));
const partOf = (path) => path.split(sep)[0];

test('imports point one way', () => {
  const parts = Object.keys(MAY_IMPORT);
  for (const [i, part] of parts.entries()) expect(parts.slice(0, i)).toEqual(expect.arrayContaining(MAY_IMPORT[part]));
  const strays = sources.flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, specifier]) => partOf(join(dirname(path), specifier)))
      .filter((part) => part !== partOf(path) && !MAY_IMPORT[partOf(path)].includes(part))
      .map((part) => `${path} imports ${part}`),
  );
  expect(strays).toEqual([]);
});

test('text becomes code in one file only', () => {
  const evaluating = sources.filter(({ text }) => /\bnew Function\(|\beval\(|node:vm/.test(text));
  expect(evaluating.map(({ path }) => path)).toEqual([join('compiler', 'code.ts')]);
});
