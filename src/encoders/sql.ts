import { z } from 'zod';
import { cellText } from '../compiler/writers/csv.ts';
import { type Column, valueAt } from '../core/columns.ts';
import { defineFormat } from '../core/encoder.ts';
import { InputError, show } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { toJson, toText } from '../core/json.ts';
import { flag } from '../core/options.ts';
import { createTableSql, isStoredAsJson, quoteName, sqlColumnsOf } from '../core/sql.ts';
import { framedDocument } from './framing.ts';

const dialects = z.enum(['postgresql', 'mysql', 'sqlite']);
type Dialect = z.output<typeof dialects>;

/** How a database's literals are spelled. */
interface Spelling {
  /** Tells the server that the script is UTF-8. */
  readonly prologue: string;
  readonly tableOptions: string;
  readonly booleans: readonly [string, string];
  text(text: string): string;
  bytes(hex: string): string;
  timestamp(iso: string): string;
  notFinite(value: number): string;
}

const BACKSLASHED: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\0': '\\0' };
/** A NUL or half a surrogate pair, as `JSON.stringify` escapes them. */
const NOT_IN_JSONB = /(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/;

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
const backslashed = (text: string): string => quoted(text).replace(/[\\\n\r\0]/g, (found) => BACKSLASHED[found]);

const SPELLINGS: Readonly<Record<Dialect, Spelling>> = {
  postgresql: {
    prologue: "SET client_encoding = 'UTF8';\n",
    tableOptions: '',
    booleans: ['FALSE', 'TRUE'],
    // An E string reads the same whatever standard_conforming_strings says.
    text: (text) => (/[\\\n\r]/.test(text) ? `E${backslashed(text)}` : quoted(text)),
    bytes: (hex) => `decode('${hex}', 'hex')`,
    timestamp: quoted,
    notFinite: (value) => `'${value}'`,
  },
  mysql: {
    prologue: 'SET NAMES utf8mb4;\n',
    tableOptions: ' DEFAULT CHARSET=utf8mb4',
    booleans: ['FALSE', 'TRUE'],
    text: backslashed,
    bytes: (hex) => `X'${hex}'`,
    timestamp: (iso) => quoted(iso.replace('T', ' ').replace('Z', '')),
    notFinite: () => 'NULL',
  },
  sqlite: {
    prologue: '',
    tableOptions: '',
    booleans: ['0', '1'],
    // The shell drops a carriage return at the end of a line, and a NUL ends the statement.
    text: (text) => (/[\r\0]/.test(text) ? `CAST(X'${Buffer.from(text).toString('hex')}' AS TEXT)` : quoted(text)),
    bytes: (hex) => `X'${hex}'`,
    timestamp: quoted,
    notFinite: (value) => (Number.isNaN(value) ? 'NULL' : `${Math.sign(value) * 9}e999`),
  },
};

function literal(value: unknown, { name, type }: Column, dialect: Dialect): string {
  const spelling = SPELLINGS[dialect];
  if (value === null) return 'NULL';
  const isJson = isStoredAsJson(type);
  if (!isJson) {
    if (typeof value === 'number') return Number.isFinite(value) ? cellText(value, type) : spelling.notFinite(value);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'boolean') return spelling.booleans[Number(value)];
    if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'NULL' : spelling.timestamp(value.toISOString());
    if (typeof value === 'string' && type.kind === 'bytes')
      return spelling.bytes(Buffer.from(value, 'base64').toString('hex'));
  }
  const text = isJson ? toJson(value) : toText(value);
  if (dialect === 'postgresql' && (isJson ? NOT_IN_JSONB.test(text) : text.includes('\0'))) {
    throw new Error(`the column ${show(name)} holds a character that PostgreSQL cannot store, such as NUL`);
  }
  return spelling.text(text);
}

interface Table {
  readonly master: MasterInfo;
  readonly definition: string;
  insert(event: unknown): string;
}

function tableOf(master: MasterInfo, dialect: Dialect): Table {
  const table = quoteName(master.topic, dialect);
  const columns = sqlColumnsOf(master.type, dialect);
  const start = `INSERT INTO ${table} (${columns.map(({ name }) => quoteName(name, dialect)).join(', ')}) VALUES`;
  return {
    master,
    definition: `${createTableSql(table, columns, dialect)}${SPELLINGS[dialect].tableOptions};\n`,
    insert: (event) =>
      `${start} (${columns.map((column) => literal(valueAt(event, column.path), column, dialect)).join(', ')});\n`,
  };
}

/** A script would create only the first of two tables with one name. */
function checkSharedTables(tables: readonly Table[]): void {
  for (const { master, definition } of tables) {
    const rival = tables.find((other) => other.master.topic === master.topic && other.definition !== definition);
    if (!rival) continue;
    const names = `${show(master.name)} and ${show(rival.master.name)}`;
    throw new InputError(
      `the Masters ${names} have different fields, so they cannot share the table ${show(master.topic)}; give each its own topic`,
    );
  }
}

export const sql = defineFormat({
  name: 'sql',
  summary: 'CREATE TABLE and INSERT statements for PostgreSQL, MySQL or SQLite',
  extensions: ['sql'],
  options: z.strictObject({
    dialect: dialects.default('postgresql').meta({ description: 'The database whose types and quoting are used' }),
    create_table: flag.default(true).meta({ description: 'Start each file with CREATE TABLE IF NOT EXISTS' }),
    transaction: flag.default(false).meta({ description: 'Put the inserts of a file between BEGIN and COMMIT' }),
  }),
  carriers: ['documents', 'messages'],
  sameBytesEverywhere: true,
  tolerance: 'values',
  async create({ dialect, create_table, transaction }, { masters, takes }) {
    const tables = masters.map((master) => tableOf(master, dialect));
    checkSharedTables(tables.filter((_, master) => takes(master)));
    return {
      encode: (event, out) => out.text(tables[event.master].insert(event.value)),
      terminatorBytes: 1,
      contentType: 'application/sql',
      readableOnlyWhenEnded: transaction,
      openDocument(held) {
        const created = create_table ? held.map((master) => tables[master]) : [];
        const head = SPELLINGS[dialect].prologue + created.map(({ definition }) => definition).join('');
        return transaction ? framedDocument(`${head}BEGIN;\n`, 'COMMIT;\n') : framedDocument(head);
      },
    };
  },
});
