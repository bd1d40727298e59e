// The global set-up of the broker tests. The SQLite driver is no dev dependency, since installing Headwater from a git
// URL would then need a compiler or a download from GitHub.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../../src/core/package-path.ts';

const VERSION = '12.11.1';
const HOME = packagePath(`.cache/better-sqlite3-${VERSION}-abi${process.versions.modules}`);
const DRIVER = join(HOME, 'node_modules/better-sqlite3');
const npm = (args, options) => promisify(execFile)('npm', args, { maxBuffer: 2 ** 26, ...options });

async function build() {
  mkdirSync(HOME, { recursive: true });
  await npm(['install', '--prefix', HOME, '--ignore-scripts', '--no-audit', `better-sqlite3@${VERSION}`]);
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? [`--nodedir=${prefix}`] : [];
  // Without optimisation, SQLite compiles in seconds instead of minutes.
  const env = { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: 'max' };
  await npm(['run', 'build-release', '--', ...headers], { cwd: DRIVER, env });
}

export async function setup() {
  const installed = packagePath('node_modules/better-sqlite3');
  if (existsSync(installed)) return;
  if (!existsSync(join(DRIVER, 'build/Release/better_sqlite3.node'))) await build();
  symlinkSync(DRIVER, installed);
}
