import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, symlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const CACHE = fileURLToPath(new URL('../../../.cache/python', import.meta.url));
const CONSTRAINTS = fileURLToPath(new URL('python-constraints.txt', import.meta.url));
const run = promisify(execFile);

/**
 * The path of a Python that has `packages` (each as `name==version`); their commands are in the same folder. The
 * environment is made on first use. Callers that race each build their own, and the first to finish is kept.
 */
export async function pythonWith(packages) {
  const unpinned = packages.find((name) => !name.includes('=='));
  if (unpinned) throw new Error(`pin ${unpinned} to a version with ==`);
  const link = join(CACHE, createHash('sha256').update(packages.toSorted().join('\n')).digest('hex').slice(0, 12));
  const python = join(link, 'bin', 'python');
  if (existsSync(python)) return python;

  await mkdir(CACHE, { recursive: true });
  // An environment cannot be moved, so it is built under a name of its own and published by a link.
  const folder = await mkdtemp(`${link}-`);
  try {
    await run('python3', ['-m', 'venv', folder]);
    const install = ['-m', 'pip', 'install', '--quiet', '--no-compile', '--disable-pip-version-check'];
    await run(join(folder, 'bin', 'python'), [...install, '--constraint', CONSTRAINTS, ...packages]);
    await symlink(basename(folder), link);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    if (!existsSync(python)) {
      throw new Error(`cannot set up ${link} with ${packages.join(', ')} (needs python3 with venv): ${error.message}`);
    }
  }
  return python;
}
