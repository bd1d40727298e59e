// Where a changed schema is saved, and how.
import { createHash } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { parse, resolve } from 'node:path';
import { toNode } from '../../../core/document.ts';
import { packagePath } from '../../../core/package-path.ts';
import { describeFileError, readTextFile } from '../../../core/text.ts';
import { printYaml } from '../../../importers/print.ts';
import type { Controls } from '../../controls.ts';
import { ConflictError } from '../../errors.ts';

/** A schema as native text, and the file that a change to it goes to. */
export interface Draft {
  readonly text: string;
  readonly path: string;
}

export function versionOf(text: string): string {
  return `"${createHash('sha256').update(text).digest('base64url').slice(0, 22)}"`;
}

/** A name in the working folder that no file has. */
function freePath(original: string): string {
  const { name } = parse(original);
  for (let number = 1; ; number++) {
    const path = resolve(`${name}${number > 1 ? `-${number}` : ''}.headwater.yaml`);
    if (!existsSync(path)) return path;
  }
}

/** The text is the file's as it is now, so that saving loses nothing that was typed there since it was loaded. */
export function draftOf({ schemaFile, simulation }: Controls): Draft {
  const path = schemaFile.path();
  const { files, resolved } = simulation.program.schema;
  if (schemaFile.isNative() && statSync(path, { throwIfNoEntry: false })?.isFile() && !path.startsWith('/dev/stdin')) {
    if (!realpathSync(path).startsWith(packagePath('schemas/'))) return { text: readTextFile(path), path };
    if (files.length === 0) return { text: readTextFile(path), path: freePath(path) };
  }
  return { text: printYaml(toNode(resolved, { file: path })), path: freePath(path) };
}

/** Saves `draft` if `apply` succeeds. The text is on disk before, so what cannot be saved is not applied. */
export async function saveAfter<T>({ text, path }: Draft, apply: () => Promise<T>): Promise<T> {
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    try {
      if (exists) accessSync(target, constants.W_OK);
      writeFileSync(temporary, text, { flush: true });
      if (exists) chmodSync(temporary, statSync(target).mode);
    } catch (error) {
      throw new ConflictError(`nothing has changed, because ${path} cannot be saved: ${describeFileError(error)}`);
    }
    const result = await apply();
    replace(target, temporary, text);
    return result;
  } finally {
    rmSync(temporary, { force: true });
  }
}

function replace(target: string, temporary: string, text: string): void {
  try {
    renameSync(temporary, target);
  } catch (error) {
    // A file that is mounted into a container on its own cannot be replaced, only written.
    if ((error as NodeJS.ErrnoException).code !== 'EBUSY') throw error;
    writeFileSync(target, text, { flush: true });
  }
}
