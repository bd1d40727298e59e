// What the databases that live in a local file have in common.
import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parsed } from '../../core/options.ts';
import { SinkError } from '../../core/sink.ts';
import { describeFileError } from '../../core/text.ts';

export const databasePath = parsed('the path of a file', (value) =>
  value === '' || String(value).startsWith(':memory:') ? undefined : String(value),
).meta({ description: 'The database file. It is created if it does not exist.', localFile: true });

/** Reads `sqlite:data.db`, `sqlite://data.db` and `sqlite:///var/data.db`. */
export function pathFromUrl(address: string): { path: string } {
  return { path: address.replace(/^\w+:(\/\/)?/, '') };
}

/** Makes the file's folder. The path that it returns is absolute, so that no driver takes it for a URL. */
export function placeDatabase(path: string, label: string): string {
  const absolute = resolve(path);
  try {
    mkdirSync(dirname(absolute), { recursive: true });
  } catch (error) {
    throw new SinkError(`${label}: cannot make its folder: ${describeFileError(error)}`, 'stop', { cause: error });
  }
  return absolute;
}
