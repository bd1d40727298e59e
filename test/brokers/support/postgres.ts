// A PostgreSQL server of the test's own. It needs the server's programs: on Debian, the package `postgresql`.
import { execFile } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { until } from '../../support/sink-harness.ts';
import { freePort, startProcess } from './process.ts';

const run = promisify(execFile);
const DEBIAN_FOLDER = '/usr/lib/postgresql';
const NOBODY = 65534;
const USER = 'headwater';
const PASSWORD = 'p@ss/w:rd#1';

function programsFolder() {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => b - a) : [];
  const folders = [...versions.map((it) => join(DEBIAN_FOLDER, it, 'bin')), ...process.env.PATH.split(delimiter)];
  const found = folders.find((folder) => existsSync(join(folder, 'initdb')));
  if (!found) throw new Error('cannot find initdb; install PostgreSQL (apt-get install postgresql)');
  return found;
}

/** With `tls`, the paths of a `cert` and a `key`, the server offers TLS. */
export async function startPostgres({ tls } = {}) {
  const programs = programsFolder();
  const folder = mkdtempSync(join(tmpdir(), 'headwater-postgres-'));
  const data = join(folder, 'data');
  const port = await freePort();
  // The server refuses to run as root.
  const isRoot = process.getuid() === 0;
  const prefix = isRoot ? ['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'] : [];
  const command = (name, args) => {
    const [first, ...rest] = [...prefix, join(programs, name), ...args];
    return [first, rest];
  };

  writeFileSync(join(folder, 'password'), PASSWORD);
  for (const [name, path] of Object.entries(tls ?? {})) copyFileSync(path, join(folder, name));
  if (tls) chmodSync(join(folder, 'key'), 0o600);
  if (isRoot) for (const name of ['.', ...readdirSync(folder)]) chownSync(join(folder, name), NOBODY, NOBODY);
  const init = ['-D', data, '-U', USER, '--pwfile=password', '-A', 'scram-sha-256', '-E', 'UTF8', '--no-locale', '-N'];
  await run(...command('initdb', init), { cwd: folder });

  const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', 'timezone=Asia/Tokyo'];
  if (tls) settings.push('ssl=on', `ssl_cert_file=${folder}/cert`, `ssl_key_file=${folder}/key`);
  const args = ['-D', data, '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])];
  const login = ['-h', '127.0.0.1', '-p', String(port), '-U', USER];
  let server: Awaited<ReturnType<typeof startProcess>>;
  let databases = 0;

  const postgres = {
    port,
    password: PASSWORD,
    url: (database, atPort = port) =>
      `postgres://${USER}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${atPort}/${database}`,
    /** What psql prints for `sql`, without headings. */
    async psql(database, sql) {
      const env = { ...process.env, PGPASSWORD: PASSWORD, PGTZ: 'UTC', PGCLIENTENCODING: 'UTF8' };
      const psqlArgs = [...login, '-XAtq', '-v', 'ON_ERROR_STOP=1', '-d', database, '-c', sql];
      return (await run(join(programs, 'psql'), psqlArgs, { env, maxBuffer: 2 ** 28 })).stdout.trimEnd();
    },
    async createDatabase() {
      const name = `test_${++databases}`;
      await postgres.psql('postgres', `CREATE DATABASE ${name}`);
      return name;
    },
    async start() {
      server = await startProcess(...command('postgres', args), { port, cwd: folder });
      await until(() => server.output().includes('ready to accept connections'));
    },
    /** Ends the server as a crash would; the next start replays its log. */
    crash: () => server.stop('SIGQUIT'),
    async close() {
      await postgres.crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await postgres.start();
  return postgres;
}
