// Builds src/ into dist/: the code by the bundler, and the types by the compiler, which also checks them.
// Running processes and other builds may be using dist/ meanwhile.
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle, CHUNKS } from './bundle.mjs';
import { bundlePage } from './bundle-page.mjs';

/** A running daemon may yet load a chunk of an earlier build. A package is made without them. */
const KEEP_OLD_CHUNKS_MS = ['pack', 'publish'].includes(process.env.npm_command) ? 0 : 3_600_000;

const inRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Replaces a file in one step, so that no reader sees half of it. */
function publish(path, text) {
  const now = new Date();
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return utimesSync(path, now, now);
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(draft, path);
}

function removeOldChunks(files) {
  for (const name of readdirSync(inRoot(`dist/${CHUNKS}`))) {
    if (files.has(`${CHUNKS}/${name}`)) continue;
    const path = inRoot(`dist/${CHUNKS}/${name}`);
    if (statSync(path, { throwIfNoEntry: false })?.mtimeMs <= Date.now() - KEEP_OLD_CHUNKS_MS)
      rmSync(path, { force: true });
  }
}

// The compiler's output goes to stderr, because the stdout of `npm start` carries events.
const compiler = spawnSync(process.execPath, [inRoot('node_modules/typescript/bin/tsc'), '--emitDeclarationOnly'], {
  cwd: inRoot(''),
  stdio: ['ignore', 2, 2],
});
process.exitCode = compiler.status ?? 1;

try {
  const files = new Map([...(await bundlePage(inRoot(''))), ...(await bundle(inRoot('')))]);
  for (const [path, text] of files) publish(inRoot(`dist/${path}`), text);
  removeOldChunks(files);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
