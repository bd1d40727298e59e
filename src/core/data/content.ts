// What a data file holds is told from its content. Its name decides only where the content cannot.
import { InputError } from '../errors.ts';

/** How many bytes `binaryFormatOf` needs. */
export const SIGNATURE_BYTES = 8;

const READABLE = { gzip: '\x1f\x8b', parquet: 'PAR1' } as const;
const UNREADABLE: readonly (readonly [signature: string, what: string])[] = [
  ['PK\x03\x04', 'a spreadsheet or a ZIP archive; save the table as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook; save the table as CSV'],
  ['Obj\x01', 'an Avro file; convert it to NDJSON, CSV or Parquet'],
  ['SQLite f', 'a SQLite database; export the table as CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd; unpack it first'],
  ['\xff\xfe\0\0', 'UTF-32 text; save it as UTF-8'],
  ['\0\0\xfe\xff', 'UTF-32 text; save it as UTF-8'],
];

/** The binary format that a file's first bytes show, if any. Throws an InputError for one that cannot be read. */
export function binaryFormatOf(bytes: Uint8Array, file: string): keyof typeof READABLE | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, SIGNATURE_BYTES));
  const refused = UNREADABLE.find(([signature]) => start.startsWith(signature));
  if (refused) throw new InputError(`this is ${refused[1]}`, { file });
  if (start.startsWith(READABLE.gzip)) return 'gzip';
  return start.startsWith(READABLE.parquet) ? 'parquet' : undefined;
}

/** Whether text that starts with `head` is JSON or NDJSON. Other text is a table. */
export function isJson(head: string, file: string): boolean {
  const start = head.trimStart();
  if (/^<[?!a-z]/i.test(start)) throw new InputError('this is XML or HTML; expected CSV or JSON', { file });
  if (/^(?:null[\r\n]|\{|\[\s*(?:[-\d"[\]{]|true|false|null|$))/.test(start)) return true;
  // Only the name tells JSON scalars, or JSON below a comment, from a table of one column.
  return /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i.test(file) && !/^[a-z_][^\r\n]*[,;\t|]/i.test(start);
}
