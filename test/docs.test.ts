// The manual's schemas and commands are run as they are printed.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cliCommands } from '../src/cli/index.ts';
import { parseCommand, splitWords } from '../src/control/command-line.ts';
import { commands } from '../src/control/commands.ts';
import { fieldKeys, masterKeys, refKeys, sourceKeys } from '../src/schema/declarations.ts';
import { FAULT_KINDS } from '../src/schema/faults.ts';
import { folderWith, headwater, inRepo, MAIN } from './support/cli.ts';
import { rows } from './support/simulate.ts';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(inRepo('docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((path) => path.endsWith('.md'));
const textOf = (page) => readFileSync(inRepo(page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].flatMap(([, tag, body]) => (tag === language ? body : []));
const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links of %s lead somewhere', (page) => {
  const links = [
    ...textOf(page)
      .replace(/```.*?```|`[^`]*`/gs, '')
      .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
  ];
  const broken = links.filter(([, path, anchor]) => {
    const target = path === '' ? page : join(dirname(page), path);
    return !existsSync(inRepo(target)) || (anchor !== '' && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

const SCHEMA_PAGES = ['README.md', 'docs/schema.md', 'docs/time.md', 'docs/faults.md', 'docs/fibber.md'];

test.each(SCHEMA_PAGES)('the schemas of %s give events', (page) => {
  const schemas = blocksOf(page, 'yaml').filter((text) => parse(text).records ?? parse(text).Master);
  expect(schemas.length).toBeGreaterThan(0);
  for (const schema of schemas) expect(rows(schema, 20).length).toBeGreaterThan(1);
});

test.each(['docs/getting-started.md', 'docs/scale.md'])('the commands and programs of %s work', async (page) => {
  const cwd = folderWith();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inRepo(''), join(cwd, 'node_modules/headwater'));
  symlinkSync(inRepo('schemas'), join(cwd, 'schemas'));
  const run = (file, args) => promisify(execFile)(file, args, { cwd });
  await run('sh', ['-ec', `headwater() { '${process.execPath}' '${MAIN}' "$@"; }\n${blocksOf(page, 'sh').join('')}`]);
  for (const program of blocksOf(page, 'js'))
    expect((await run(process.execPath, ['--input-type=module', '-e', program])).stdout).toMatch(/^100$/m);
  expect(readdirSync(cwd).filter((name) => /\.(parquet|ndjson)$/.test(name))).not.toEqual([]);
});

test('every key, fault kind and command is in the manual', () => {
  const missing = (page, names) => names.filter((name) => !new RegExp(`[\`{ ]${name}\\b`).test(textOf(page)));
  const keys = [fieldKeys, refKeys, sourceKeys, masterKeys].flatMap(({ shape }) => Object.keys(shape));
  expect(missing('docs/schema.md', keys)).toEqual([]);
  expect(missing('docs/faults.md', FAULT_KINDS)).toEqual([]);
  expect(
    missing(
      'docs/control.md',
      commands.map(({ name }) => name),
    ),
  ).toEqual([]);
  expect(
    missing(
      'docs/getting-started.md',
      cliCommands.map(({ name }) => name),
    ),
  ).toEqual([]);
});

test('the fault commands of the manual parse', () => {
  const lines = blocksOf('docs/faults.md', 'text').join('').trim().split('\n');
  expect(lines.map((line) => parseCommand(splitWords(line), [])[0].name)).toEqual(Array(3).fill('fault inject'));
});

test.each(cliCommands.map((command) => [command.name, command]))(
  'the help of %s has examples, which use only its flags',
  async (name, { examples }) => {
    const { code, stdout } = await headwater([name, '--help']);
    const [flags, shown] = stdout.split('Examples:');
    expect([code, shown]).toEqual([0, expect.stringContaining(`headwater ${examples[0]}`)]);
    for (const flag of examples.join(' ').match(/(?<= )--?[a-z][a-z-]*/g) ?? [])
      expect(flags).toMatch(new RegExp(` ${flag}[ ,]`));
  },
);
