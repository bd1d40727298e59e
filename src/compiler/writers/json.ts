import type { ByteWriter } from '../../core/byte-writer.ts';
import { toJson } from '../../core/json.ts';
import { type DataType, type FieldType, isText, type ObjectType } from '../../core/types.ts';
import { type Code, js } from '../code.ts';
import { putBoolean, putPlainText } from './ascii.ts';
import { placesFor, putFraction, putTimestamp } from './digits.ts';
import { Emitter, EVENT, type ValueWriter } from './emitter.ts';
import { DECLINED } from './put.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

function writeAny(out: ByteWriter, value: unknown): void {
  out.text(toJson(value));
}

function putQuotes(view: DataView, at: number, end: number): number {
  if (end === DECLINED) return DECLINED;
  view.setUint8(at, QUOTE);
  view.setUint8(end, QUOTE);
  return end + 1;
}

function putString(view: DataView, at: number, value: unknown): number {
  return putQuotes(view, at, putPlainText(view, at + 1, value, BACKSLASH));
}

function putDate(view: DataView, at: number, value: unknown): number {
  return putQuotes(view, at, putTimestamp(view, at + 1, value));
}

/** The order in which JavaScript lists an object's keys: names like array indexes come first. */
function inKeyOrder({ fields }: ObjectType): FieldType[] {
  return Object.values(Object.fromEntries(fields.map((field) => [field.name, field])));
}

function emitObject(code: Emitter, type: ObjectType, object: Code): void {
  const fields = inKeyOrder(type);
  code.text('{');
  // Up to the first field that is always there, only the run can tell whether a comma is due.
  const written = fields[0]?.optional ? code.variable(js`false`) : undefined;
  let followsField = false;
  for (const field of fields) {
    const value = code.field(object, field.name);
    if (field.optional) code.statement(js`if (${value} !== undefined) {`);
    if (followsField) {
      code.text(',');
    } else if (written) {
      code.statement(js`if (${written}) {`);
      code.text(',');
      code.statement(js`} ${written} = true;`);
    }
    code.text(`${JSON.stringify(field.name)}:`);
    if (object === EVENT) code.eventField(field, value, () => emitValue(code, field.type, value, field));
    else emitValue(code, field.type, value);
    if (field.optional) code.statement(js`}`);
    else followsField = true;
  }
  code.text('}');
}

function emitOrNull(code: Emitter, type: DataType, value: Code, body: () => void): void {
  if (type.nullable) {
    code.statement(js`if (${value} == null) {`);
    code.text('null');
    code.statement(js`} else {`);
  }
  body();
  if (type.nullable) code.statement(js`}`);
}

function quickWay(code: Emitter, type: DataType, value: Code, eventField?: FieldType): Code | undefined {
  if (type.kind === 'int' || type.kind === 'float') return code.putNumber(type, value, eventField);
  if (type.kind === 'decimal') return code.put(putFraction, value, placesFor(type.scale), false);
  if (type.kind === 'boolean') return code.put(putBoolean, value);
  if (type.kind === 'timestamp') return code.put(putDate, value);
  return isText(type) ? code.put(putString, value) : undefined;
}

function emitValue(code: Emitter, type: DataType, value: Code, eventField?: FieldType): void {
  emitOrNull(code, type, value, () => {
    if (type.kind === 'object') {
      emitObject(code, type, value);
    } else if (type.kind === 'array') {
      code.text('[');
      code.each(value, ',', (item) => emitValue(code, type.items, item));
      code.text(']');
    } else {
      code.value(value, quickWay(code, type, value, eventField), writeAny);
    }
  });
}

/** A writer of the same bytes as `before + toJson(value) + after`, for values of `type`. */
export function compileJsonWriter(type: DataType, before: string, after: string): ValueWriter {
  const code = new Emitter();
  code.text(before);
  emitValue(code, type, EVENT);
  code.text(after);
  return code.finish();
}
