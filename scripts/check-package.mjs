// Packs Headwater, installs it outside the checkout, and uses it from there as a stranger would.
// Arguments name other Node executables to run it with.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const nodes = process.argv.length > 2 ? process.argv.slice(2) : [process.execPath];
const cwd = mkdtempSync(join(tmpdir(), 'headwater-package-'));
const bin = join(cwd, 'node_modules/.bin/headwater');
const run = (file, args, options) => execFileSync(file, args, { cwd, encoding: 'utf8', stdio: 'pipe', ...options });

const CONSUMER = `import { generate, InputError } from 'headwater';
const rows: { id: number }[] = await generate<{ id: number }>({ Master: { schema: { id: '$index' } } }, { rows: 2 }).toArray();
// @ts-expect-error: rows is a number
generate('a.yaml', { rows: 'many' });
console.log(rows.length, InputError.name);
`;

async function checkDaemon(node) {
  const daemon = spawn(node, [bin, '-p', '0', '--mgmt-port', '0', '-a', '0'], { cwd });
  try {
    const [ready] = await once(createInterface({ input: daemon.stderr }), 'line');
    const base = `http://127.0.0.1:${JSON.parse(ready).ports.api}`;
    const page = await (await fetch(base)).text();
    const assets = [...page.matchAll(/(?:src|href)="(?!data:|#)([^"]+)"/g)].map(([, path]) => path);
    assert(assets.length > 0, 'the dashboard names no script');
    for (const path of [...assets, '/api-docs', '/metrics']) assert((await fetch(new URL(path, base))).ok, path);
    await once(daemon.stdout, 'data');
  } finally {
    daemon.kill();
  }
  assert.deepEqual(await once(daemon, 'exit'), [0, null]);
}

try {
  run('npm', ['pack', '--pack-destination', cwd], { cwd: root });
  const [tarball] = readdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  run('npm', ['install', '--prefer-offline', '--no-audit', `./${tarball}`]);
  run('npx', ['--no', 'headwater', 'init', 'shop']);

  writeFileSync(join(cwd, 'consumer.ts'), CONSUMER);
  run(join(root, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--target', 'es2023', 'consumer.ts']);

  const generate = ['generate', 'shop.yaml', '--seed', '1', '--start', '2026-01-01', '--rows', '500'];
  const expected = run(process.execPath, [join(root, 'dist/main.js'), ...generate]);
  for (const node of nodes) {
    assert.equal(run(node, ['consumer.js']), '2 InputError\n');
    assert.equal(run(node, [bin, ...generate, '--workers', '2']), expected);
    for (const format of ['avro', 'parquet']) run(node, [bin, ...generate, '-o', `shop.${format}`, '--overwrite']);
    assert.throws(() => run(node, [bin, ...generate, '--to', 'sqlite:shop.db']), /npm install .*better-sqlite3/);
    await checkDaemon(node);
    console.log(`The packed package works on Node ${run(node, ['--version']).trim()}.`);
  }
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
