// Makes a checkout ready to run: installs the locked packages and builds, where either is missing or stale.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const modifiedMs = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
// npm writes the two lock files moments apart, in either order.
const SLACK_MS = 5000;

if (modifiedMs('node_modules/.package-lock.json') + SLACK_MS < modifiedMs('package-lock.json')) {
  console.error('Installing packages...');
  // Without install scripts no compiler is needed.
  // `npm install --global` of a git URL hands its flag down, and so leaves the clone without packages.
  const flags = '--global=false --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
  const install = spawnSync(`npm ci ${flags}`, {
    cwd: fileURLToPath(root),
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (install.status !== 0) process.exit(install.status ?? 1);
}

const sources = ['src', 'scripts'].flatMap((folder) =>
  readdirSync(new URL(folder, root), { recursive: true }).map((path) => `${folder}/${path}`),
);
const builtMs = modifiedMs('dist/main.js');
const stale = ['package-lock.json', ...sources].some((path) => modifiedMs(path) >= builtMs);
if (stale || process.argv.includes('--always-build')) await import('./build.mjs');
