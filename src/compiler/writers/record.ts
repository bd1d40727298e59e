import type { ByteWriter } from '../../core/byte-writer.ts';
import { joinCode, js, Scope } from '../code.ts';
import { readField } from './emitter.ts';

/** Why a value cannot be written, or undefined when it was. It names the field and never the value. */
export type Misfit = string | undefined;

/** Appends one value in a binary format. `level` is for the format's own use, and is passed on as it is. */
export type BinaryWriter = (out: ByteWriter, value: unknown, level: number) => Misfit;

export interface FieldWriter {
  readonly name: string;
  readonly write: BinaryWriter;
}

/**
 * A writer that hands each field of an object to its own writer, up to the first misfit. Unlike a loop, the generated
 * code sees one name and one writer at each place, so that reads and calls are direct.
 */
export function compileRecordWriter(fields: readonly FieldWriter[]): BinaryWriter {
  const scope = new Scope();
  const steps = fields.map(({ name, write }) => {
    const call = js`${scope.constant(write)}(out, ${readField(scope, js`object`, name)}, level)`;
    return js`if ((misfit = ${call}) !== undefined) return misfit;`;
  });
  return scope.evaluate(js`function write(out, object, level) { let misfit; ${joinCode(steps)} }`);
}
