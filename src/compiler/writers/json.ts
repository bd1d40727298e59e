import type { ByteWriter } from '../../core/byte-writer.ts';
import { toJson } from '../../core/json.ts';
import type { DataType, FieldType, ObjectType } from '../../core/types.ts';
import { type Code, js } from '../code.ts';
import { escapeTable, writePlainText } from './ascii.ts';
import { placesFor, writeFraction, writeTimestamp } from './digits.ts';
import { Emitter, type ValueWriter } from './emitter.ts';

const QUOTE = 0x22;
const ESCAPES = escapeTable('"\\');

function writeAny(out: ByteWriter, value: unknown): void {
  out.text(toJson(value));
}

function writeString(out: ByteWriter, value: unknown): void {
  out.byte(QUOTE);
  if (writePlainText(out, value, ESCAPES)) {
    out.byte(QUOTE);
  } else {
    out.length--;
    writeAny(out, value);
  }
}

function writeDate(out: ByteWriter, value: unknown): void {
  out.byte(QUOTE);
  if (writeTimestamp(out, value)) {
    out.byte(QUOTE);
  } else {
    out.length--;
    writeAny(out, value);
  }
}

/** The order in which JavaScript lists an object's keys: names like array indexes come first. */
function inKeyOrder({ fields }: ObjectType): FieldType[] {
  return Object.values(Object.fromEntries(fields.map((field) => [field.name, field])));
}

function emitObject(code: Emitter, type: ObjectType, object: Code, isEvent: boolean): void {
  const fields = inKeyOrder(type);
  code.text('{');
  // Up to the first field that is always there, only the run can tell whether a comma is due.
  const written = fields[0]?.optional ? code.variable(js`false`) : undefined;
  let followsField = false;
  for (const field of fields) {
    const value = code.field(object, field.name);
    if (field.optional) code.statement(js`if (${value} !== undefined) {`);
    if (followsField) code.text(',');
    else if (written) code.statement(js`if (${written}) out.byte(0x2c); ${written} = true;`);
    code.text(`${JSON.stringify(field.name)}:`);
    if (isEvent) code.eventField(field, value, () => emitValue(code, field.type, value, field));
    else emitValue(code, field.type, value);
    if (field.optional) code.statement(js`}`);
    else followsField = true;
  }
  code.text('}');
}

function emitArray(code: Emitter, items: DataType, array: Code): void {
  code.text('[');
  const index = code.variable(js`0`);
  code.statement(js`for (; ${index} < ${array}.length; ${index}++) { if (${index} > 0) out.byte(0x2c);`);
  emitValue(code, items, code.variable(js`${array}[${index}]`));
  code.statement(js`}`);
  code.text(']');
}

function emitOrNull(code: Emitter, type: DataType, value: Code, body: () => void): void {
  if (type.nullable) code.statement(js`if (${value} == null) out.text('null'); else {`);
  body();
  if (type.nullable) code.statement(js`}`);
}

function emitValue(code: Emitter, type: DataType, value: Code, eventField?: FieldType): void {
  const general = code.call(writeAny, value);
  switch (type.kind) {
    case 'object':
      emitOrNull(code, type, value, () => emitObject(code, type, value, false));
      break;
    case 'array':
      emitOrNull(code, type, value, () => emitArray(code, type.items, value));
      break;
    case 'int':
    case 'float':
      code.statement(js`if (!${code.digits(type, value, eventField)}) ${general};`);
      break;
    case 'decimal':
      code.statement(js`if (!${code.call(writeFraction, value, placesFor(type.scale), false)}) ${general};`);
      break;
    case 'boolean':
      code.statement(js`if (${value} === true) {`);
      code.text('true');
      code.statement(js`} else if (${value} === false) {`);
      code.text('false');
      code.statement(js`} else ${general};`);
      break;
    case 'string':
    case 'date':
    case 'bytes':
      code.statement(js`${code.call(writeString, value)};`);
      break;
    case 'timestamp':
      code.statement(js`${code.call(writeDate, value)};`);
      break;
    default:
      code.statement(js`${general};`);
  }
}

/** A writer of the same bytes as `before + toJson(value) + after`, for values of `type`. */
export function compileJsonWriter(type: DataType, before: string, after: string): ValueWriter {
  const code = new Emitter();
  const event = js`value`;
  code.text(before);
  if (type.kind === 'object') emitOrNull(code, type, event, () => emitObject(code, type, event, true));
  else emitValue(code, type, event);
  code.text(after);
  return code.finish();
}
