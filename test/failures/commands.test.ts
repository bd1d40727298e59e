// How tools of this kind fail their users, tried on every command.
import { execFile } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { cliCommands } from '../../src/cli/index.ts';
import { folderWith, headwater, launch, NO_PORTS, waitFor } from '../support/cli.ts';

const SCHEMA = `Master:
  schema: { n: "int(1000, 9999)", Id: "pick(['I', 'i'])", at: "timestamp('2026-03-28', '2026-03-30')" }
faults: [{ kind: duplicate, chance: 20% }]
`;
const SAME_RUN = ['s.yaml', '--seed', '1', '--start', '2026-03-29 00:30', '--rows', '1200'];

/** For each command, arguments with which it succeeds and prints something. */
const ARGUMENTS = {
  run: [...SAME_RUN, '--rate', 'max', ...NO_PORTS],
  generate: SAME_RUN,
  check: ['s.yaml'],
  convert: ['s.yaml'],
  infer: ['sent.ndjson'],
  init: [],
  validate: ['sent.ndjson', 's.yaml'],
  profile: ['sent.ndjson'],
  verify: ['--truth', 'truth.ndjson', 'sent.ndjson'],
};

let recorded: Promise<Record<string, string>> | undefined;

async function record() {
  const { stdout, cwd } = await headwater(['generate', ...SAME_RUN, '--truth', 't'], { files: { 's.yaml': SCHEMA } });
  return { 's.yaml': SCHEMA, 'sent.ndjson': stdout, 'truth.ndjson': readFileSync(join(cwd, 't'), 'utf8') };
}

function inputs() {
  recorded ??= record();
  return recorded;
}

describe.each(cliCommands.map(({ name }) => name))('%s', (name) => {
  const args = [name, ...ARGUMENTS[name]];

  test('prints the same under any time zone and locale', async () => {
    const files = await inputs();
    const hosts = [{ TZ: 'UTC' }, { TZ: 'Pacific/Chatham', LC_ALL: 'tr_TR.UTF-8' }];
    const [plain, foreign] = await Promise.all(hosts.map((env) => headwater(args, { files, env })));
    expect([plain.code, plain.stdout.length > 0]).toEqual([0, true]);
    expect(foreign.stdout).toBe(plain.stdout);
  });

  test('fails, and says why, when the disk takes none of its output', async () => {
    const run = await headwater(args, { files: await inputs(), shell: 'ulimit -f 0; exec "$@" >out' });
    expect(run.errors()).toEqual([expect.stringMatching(/^cannot write to stdout: the file is as large as/)]);
    expect(run.code).not.toBe(0);
  });

  test('ends quietly when its reader has gone', async () => {
    const run = launch(args, { files: await inputs() });
    run.child.stdout.destroy();
    expect([(await run.exited).code, run.errors()]).toEqual([0, []]);
  });
});

test.each([
  ['generate', 's.yaml', '--rows', '100'],
  ['init', 'shop', '-'],
])('%s fails when the disk takes only the start of its last write', async (...args) => {
  const run = await headwater(args, { files: { 's.yaml': SCHEMA }, shell: 'ulimit -f 1; exec "$@" >out' });
  expect([run.code === 0, run.errors().length]).toEqual([false, 1]);
});

test.each([
  ['infer', 'pipe', '-o', 'made.yaml'],
  ['validate', 'pipe', 's.yaml'],
  ['profile', 'pipe'],
  ['verify', '--truth', 'truth.ndjson', 'pipe'],
])('Ctrl-C ends %s in mid-read, with no verdict and no stack trace', async (...args) => {
  const files = await inputs();
  const cwd = folderWith(files);
  await promisify(execFile)('mkfifo', ['pipe'], { cwd });
  const run = launch(args, { cwd });
  const pipe = await waitFor(() => openSync(join(cwd, 'pipe'), constants.O_WRONLY | constants.O_NONBLOCK));
  writeSync(pipe, files['sent.ndjson'].slice(0, 1000));
  run.child.kill('SIGINT');
  await run.exited;
  closeSync(pipe);
  expect([run.child.signalCode, run.stdout, run.stderr]).toEqual(['SIGINT', '', '']);
});

test.each([
  [['--report', 'notes.txt'], '--report: notes.txt exists and is not a report'],
  [['--report', '.'], '--report: . is a folder'],
  [['--report', 's.yaml', '--overwrite'], 's.yaml for something else'],
  [['-o', 's.yaml', '-f', 'csv', '--overwrite'], 's.yaml for something else'],
  [['-o', 'a.json', '--report', './a.json'], 'a.json for something else'],
  [['--to', 'sqlite:notes.txt', '--truth', 'notes.txt', '--overwrite'], 'notes.txt for something else'],
])('%j replaces nothing', async (args, message) => {
  const files = { 's.yaml': SCHEMA, 'notes.txt': 'mine' };
  const run = await headwater(['generate', 's.yaml', ...args], { files });
  expect([run.code, run.errors()]).toEqual([2, [expect.stringContaining(message)]]);
  for (const [name, text] of Object.entries(files)) expect(readFileSync(join(run.cwd, name), 'utf8')).toBe(text);
});

test('a report replaces an earlier one', async () => {
  const cwd = folderWith({ 's.yaml': SCHEMA });
  for (const rows of ['1', '2']) await headwater(['generate', 's.yaml', '-r', rows, '--report', 'r.json'], { cwd });
  expect(JSON.parse(readFileSync(join(cwd, 'r.json'), 'utf8')).generated).toBe(2);
});
