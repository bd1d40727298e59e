// The global set-up of the broker tests. Packages are installed without their scripts, so the addon may not be there yet.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const DRIVER = fileURLToPath(new URL('../../../node_modules/better-sqlite3', import.meta.url));

export async function setup() {
  if (existsSync(join(DRIVER, 'build/Release/better_sqlite3.node'))) return;
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? [`--nodedir=${prefix}`] : [];
  // Without optimisation, SQLite compiles in seconds instead of minutes.
  const env = { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: 'max' };
  await promisify(execFile)('npm', ['run', 'build-release', '--', ...headers], {
    cwd: DRIVER,
    env,
    maxBuffer: 2 ** 26,
  });
}
