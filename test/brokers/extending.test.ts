// The examples of docs/extending.md, added to a copy of the source as that page says.
import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, inRepo, waitFor } from '../support/cli.ts';

test('a built-in, a sink and an importer each take one file and one entry', async () => {
  const cwd = folderWith({ 'game.yaml': 'dice_game: { red: 2 }' });
  for (const name of ['src', 'scripts', 'package.json', 'tsconfig.json'])
    cpSync(inRepo(name), join(cwd, name), { recursive: true });
  symlinkSync(inRepo('node_modules'), join(cwd, 'node_modules'));

  const page = readFileSync(inRepo('docs/extending.md'), 'utf8');
  const blocks = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);
  const importerEntry = blocks.pop();
  for (const code of blocks) writeFileSync(join(cwd, /^\/\/ (\S+)/.exec(code)[1]), code);
  const addEntry = (file, list, entry, head = '') => {
    const path = join(cwd, 'src', file);
    writeFileSync(path, head + readFileSync(path, 'utf8').replace(list, `$&${entry}`));
  };
  addEntry('generators/index.ts', "'Random values': [", 'dice, ', "import { dice } from './dice.ts';\n");
  addEntry('sinks/index.ts', 'SinkType[] = [', 'udp, ', "import { udp } from './udp.ts';\n");
  addEntry('importers/formats.ts', 'Importer[] = [', importerEntry);

  const node = (...args) => promisify(execFile)(process.execPath, args, { cwd });
  await node('scripts/build.mjs');
  const received = [];
  const socket = createSocket('udp4').on('message', (bytes) => received.push(String(bytes)));
  onTestFinished(() => socket.close());
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const to = `udp://127.0.0.1:${socket.address().port}`;
  await node('dist/main.js', 'generate', 'game.yaml', '--rows', '30', '--seed', '1', '--to', to);

  await waitFor(() => expect(received).toHaveLength(30));
  expect(new Set(received)).toEqual(new Set(['{"red":1}', '{"red":2}']));
});
