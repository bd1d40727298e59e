// The text format of PostgreSQL's COPY.
import { isStoredAsJson } from '../../core/sql.ts';
import type { DataType } from '../../core/types.ts';
import type { Cell, Row } from './rows.ts';
import type { Table } from './tables.ts';

const SPECIAL = /[\\\t\n\r\0]/;
const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\\\',
  '\t': '\\t',
  '\n': '\\n',
  '\r': '\\r',
  '\0': '\uFFFD',
};
/** An escaped backslash, to step over it, or what JSONB refuses: NUL, and half of a surrogate pair. */
const JSON_ESCAPE = /\\\\|\\u(?:0000|d[89a-f][0-9a-f]{2})/g;

/** PostgreSQL has no year 0, and writes long years without a sign. */
function timestampText(time: Date): string {
  const text = time.toISOString();
  const year = time.getUTCFullYear();
  if (year >= 1 && year <= 9999) return text;
  const afterYear = text.slice(text.indexOf('-', 1));
  return year > 0 ? year + afterYear : `${String(1 - year).padStart(4, '0')}${afterYear} BC`;
}

function cellText(cell: Cell, type: DataType, onNul: () => void): string {
  if (cell === null) return '\\N';
  if (typeof cell !== 'string') return cell instanceof Date ? timestampText(cell) : String(cell);
  if (type.kind === 'bytes') return `\\\\x${Buffer.from(cell, 'base64').toString('hex')}`;
  if (!SPECIAL.test(cell)) return cell;
  const storable = (found: string): string => {
    if (found === '\\u0000') onNul();
    return found === '\\\\' ? found : '\uFFFD';
  };
  if (cell.includes('\0')) onNul();
  const text = isStoredAsJson(type) ? cell.replace(JSON_ESCAPE, storable) : cell;
  return text.replace(new RegExp(SPECIAL, 'g'), (character) => ESCAPES[character]);
}

/** PostgreSQL cannot store the character NUL, so it becomes U+FFFD and `onNul` is called. */
export function copyData({ columns }: Table, rows: readonly Row[], onNul: () => void): Buffer {
  let text = '';
  for (const row of rows) {
    for (let i = 0; i < row.length; i++) {
      text += cellText(row[i], columns[i].type, onNul) + (i === row.length - 1 ? '\n' : '\t');
    }
  }
  return Buffer.from(text);
}
