import type { ByteWriter } from '../../core/byte-writer.ts';
import { hasFields } from '../../core/columns.ts';
import { decimalText } from '../../core/decimal.ts';
import { toText } from '../../core/json.ts';
import type { DataType, FieldType } from '../../core/types.ts';
import { type Code, js } from '../code.ts';
import { escapeTable, writePlainText } from './ascii.ts';
import { writeFraction, writeTimestamp } from './digits.ts';
import { Emitter, type ValueWriter } from './emitter.ts';

export interface CsvStyle {
  /** One character that cannot occur in a number or a timestamp. */
  readonly delimiter: string;
  /** Puts `'` before text that a spreadsheet would run as a formula. */
  readonly escapeFormulas: boolean;
}

const FORMULA = /^(?:\s*[-+=@]|[\t\r])/;
/** Also `\.`, which ends PostgreSQL's COPY, and what readers strip from the ends of a bare cell or a file. */
const NEEDS_QUOTES = /["\r\n]|^$|^\\\.$|^\s|\s$/;

/** A value as text. A decimal has all the places of its scale, unless a fault has given it more. */
export function cellText(value: unknown, type?: DataType): string {
  if (type?.kind !== 'decimal' || typeof value !== 'number' || !Number.isFinite(value)) return toText(value);
  const text = decimalText(value, type.scale);
  return Number(text) === value ? text : String(value);
}

/** Any value as one cell. Null is nothing at all, and empty text is `""`. */
export function csvCell(value: unknown, style: CsvStyle, type?: DataType): string {
  if (value === null || value === undefined) return '';
  let text = cellText(value, type);
  if (style.escapeFormulas && typeof value === 'string' && FORMULA.test(text)) text = `'${text}`;
  return NEEDS_QUOTES.test(text) || text.includes(style.delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
}

function writeAny(out: ByteWriter, value: unknown, style: CsvStyle, type: DataType): void {
  out.text(csvCell(value, style, type));
}

/** Writes text that needs no quotes. `firsts` marks the characters that are in doubt at the start of a cell. */
function writeBareText(out: ByteWriter, value: unknown, escapes: Uint8Array, firsts: Uint8Array): boolean {
  const start = out.length;
  if (!writePlainText(out, value, escapes)) return false;
  const { bytes, length } = out;
  if (length > start && firsts[bytes[start]] === 0 && bytes[length - 1] !== 0x20) return true;
  out.length = start;
  return false;
}

/** A writer of one line, with a cell for each of `columnsOf(type)`. */
export function compileCsvWriter(type: DataType, style: CsvStyle): ValueWriter {
  const code = new Emitter();
  const escapes = escapeTable(`"${style.delimiter}`);
  const firsts = escapeTable(style.escapeFormulas ? ' \\-+=@' : ' \\');

  const quickWay = (cell: DataType, value: Code, eventField?: FieldType): Code => {
    if (cell.kind === 'int' || cell.kind === 'float') return code.digits(cell, value, eventField);
    if (cell.kind === 'decimal') return code.call(writeFraction, value, cell.scale, true);
    if (cell.kind === 'timestamp') return code.call(writeTimestamp, value);
    const text = cell.kind === 'boolean' ? js`${value} === true ? 'true' : ${value} === false ? 'false' : null` : value;
    return code.call(writeBareText, text, escapes, firsts);
  };

  const emitCells = (cells: DataType, value: Code, mayBeNull: boolean, eventField?: FieldType): void => {
    if (!hasFields(cells)) {
      code.statement(js`if (!${quickWay(cells, value, eventField)}) ${code.call(writeAny, value, style, cells)};`);
      return;
    }
    const guarded = mayBeNull || cells.nullable === true;
    for (const [i, field] of cells.fields.entries()) {
      if (i > 0) code.text(style.delimiter);
      const inner = code.field(value, field.name, guarded);
      const innerMayBeNull = guarded || field.optional === true;
      if (value === event) code.eventField(field, inner, () => emitCells(field.type, inner, innerMayBeNull, field));
      else emitCells(field.type, inner, innerMayBeNull);
    }
  };

  const event = js`value`;
  emitCells(type, event, false);
  code.text('\n');
  return code.finish();
}
