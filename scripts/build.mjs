// Compiles src/ into dist/. The compiler is incremental, so an unchanged tree costs little.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

// The compiler's output goes to stderr, because the stdout of `npm start` carries events.
const compiler = spawnSync(process.execPath, [inRoot('node_modules/typescript/bin/tsc')], {
  cwd: inRoot(''),
  stdio: ['ignore', 2, 2],
});
if (existsSync(inRoot('dist/main.js'))) chmodSync(inRoot('dist/main.js'), 0o755);
process.exitCode = compiler.status ?? 1;
