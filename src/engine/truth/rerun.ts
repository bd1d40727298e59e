// Making a recorded run again. A record is data: it can load no plug-in and read no file.
import { toNode } from '../../core/document.ts';
import { InputError } from '../../core/errors.ts';
import type { Builtin } from '../../generators/builtin.ts';
import { type ReadSchema, readDocument } from '../simulation.ts';
import type { Header } from './entries.ts';

/** The schema of the header in `file`. Throws an InputError if `plugins` lacks a function that the run had. */
export function recordedSchema(header: Header, file: string, plugins: readonly Builtin[]): ReadSchema {
  const lacking = header.plugins.filter((name) => !plugins.some((plugin) => plugin.name === name));
  if (lacking.length > 0) {
    const functions = lacking.map((name) => `${name}()`).join(', ');
    throw new InputError(`this run had ${functions} from a plug-in; load the same one with --plugin`, { file });
  }
  return readDocument(toNode(header.schema, { file }), false);
}
