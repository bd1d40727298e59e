import { hasFields } from '../../core/columns.ts';
import { decimalText } from '../../core/decimal.ts';
import { toText } from '../../core/json.ts';
import { type DataType, type FieldType, isText } from '../../core/types.ts';
import type { Code } from '../code.ts';
import { putBoolean, putPlainText } from './ascii.ts';
import { putFraction, putTimestamp } from './digits.ts';
import { Emitter, EVENT, type ValueWriter } from './emitter.ts';
import { DECLINED } from './put.ts';

export interface CsvStyle {
  /** One character that cannot occur in a number or a timestamp. */
  readonly delimiter: string;
  /** Puts `'` before text that a spreadsheet would run as a formula. */
  readonly escapeFormulas: boolean;
}

const SPACE = 0x20;
const BACKSLASH = 0x5c;
const FORMULA_STARTS = [...Buffer.from('-+=@')];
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

/** Puts text that needs no quotes. */
function putBareText(view: DataView, at: number, value: unknown, delimiter: number, escapeFormulas: boolean): number {
  const end = putPlainText(view, at, value, delimiter);
  if (end <= at || view.getUint8(end - 1) === SPACE) return DECLINED;
  const first = view.getUint8(at);
  const isInDoubt = first === SPACE || first === BACKSLASH || (escapeFormulas && FORMULA_STARTS.includes(first));
  return isInDoubt ? DECLINED : end;
}

/** A writer of one line, with a cell for each of `columnsOf(type)`. */
export function compileCsvWriter(type: DataType, style: CsvStyle): ValueWriter {
  const code = new Emitter();
  // A delimiter beyond ASCII never occurs in plain text, so any ASCII character can stand in for it.
  const delimiter = Math.min(style.delimiter.charCodeAt(0), 0x7f);

  const quickWay = (cell: DataType, value: Code, eventField?: FieldType): Code | undefined => {
    if (cell.kind === 'int' || cell.kind === 'float') return code.putNumber(cell, value, eventField);
    if (cell.kind === 'decimal') return code.put(putFraction, value, cell.scale, true);
    if (cell.kind === 'boolean') return code.put(putBoolean, value);
    if (cell.kind === 'timestamp') return code.put(putTimestamp, value);
    return isText(cell) ? code.put(putBareText, value, delimiter, style.escapeFormulas) : undefined;
  };

  const emitCells = (cells: DataType, value: Code, mayBeNull: boolean, eventField?: FieldType): void => {
    if (!hasFields(cells)) {
      code.value(value, quickWay(cells, value, eventField), (out, cell) => out.text(csvCell(cell, style, cells)));
      return;
    }
    const guarded = mayBeNull || cells.nullable === true;
    for (const [i, field] of cells.fields.entries()) {
      if (i > 0) code.text(style.delimiter);
      const inner = code.field(value, field.name, guarded);
      const innerMayBeNull = guarded || field.optional === true;
      if (value === EVENT) code.eventField(field, inner, () => emitCells(field.type, inner, innerMayBeNull, field));
      else emitCells(field.type, inner, innerMayBeNull);
    }
  };

  emitCells(type, EVENT, false);
  code.text('\n');
  return code.finish();
}
