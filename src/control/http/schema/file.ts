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
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { describeFileError, readTextFile } from '../../../core/text.ts';
import { importSchema } from '../../../importers/index.ts';
import type { Schema } from '../../../schema/model.ts';
import { ConflictError } from '../../errors.ts';

const BUNDLED_FOLDER = fileURLToPath(new URL('../../../../schemas/', import.meta.url));

/** A schema as native text, and the file that a change to it goes to. */
export interface Draft {
  readonly text: string;
  readonly path: string;
}

export function versionOf(text: string): string {
  return `"${createHash('sha256').update(text).digest('base64url').slice(0, 22)}"`;
}

/** Whether loading this text from this file gives the document as it is written, with no importer between. */
export async function isNative({ text, path }: Draft): Promise<boolean> {
  try {
    return (await importSchema({ text, name: path })).format === 'native';
  } catch {
    return false;
  }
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
export async function draftOf(path: string, running: Schema): Promise<Draft> {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile() && !path.startsWith('/dev/');
  const text = isFile ? readTextFile(path) : undefined;
  if (text !== undefined && (await isNative({ text, path }))) {
    if (!realpathSync(path).startsWith(BUNDLED_FOLDER)) return { text, path };
    if (running.files.length === 0) return { text, path: freePath(path) };
  }
  return { text: stringify(running.resolved, { lineWidth: 0, aliasDuplicateObjects: false }), path: freePath(path) };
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
