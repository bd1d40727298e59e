// Judges data files, and works out which table each of them holds.
import { basename } from 'node:path';
import type { Program } from '../../compiler/program.ts';
import { columnsOf, fieldOf } from '../../core/columns.ts';
import { isRecord, restore } from '../../core/data/restore.ts';
import { InputError, type Problem, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { type ReadDataOptions, readData } from '../read-data.ts';
import { nameOfInput } from '../read-data-input.ts';
import type { Table } from './table.ts';
import { type ValidateOptions, Validator, type Verdict } from './validator.ts';

interface FileOptions extends ValidateOptions, Pick<ReadDataOptions, 'stdin'> {
  /** The table of all files, or one for each. */
  readonly models?: readonly string[];
}

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '_');

/** The table in a name such as `orders.csv`, `data_orders.parquet` or `data_orders_3.ndjson.gz`. */
function tableInName(path: string, tables: readonly Table[]): Table | undefined {
  const stem = `_${plain(basename(path).replace(/(\.[a-z]\w*)?(\.gz)?$/i, ''))}`;
  const named = (ending: string) => tables.filter(({ name }) => ending.endsWith(`_${plain(name)}`));
  const found = [stem, stem.replace(/_\d+$/, '')].map(named).find((matches) => matches.length > 0);
  return found?.sort((a, b) => b.name.length - a.name.length)[0];
}

/** Returns a function that gives the table of a record: by its `_id`, or else the one with the most similar fields. */
function tableFinder(tables: readonly Table[], flat: boolean): (record: unknown) => Table | undefined {
  const layouts = tables.map((table) => {
    const { type } = table;
    const fields = type.kind === 'object' ? type.fields : [];
    const columns = flat ? columnsOf(type).map(({ name, type }) => ({ name, optional: type.nullable })) : fields;
    return {
      table,
      names: new Set(columns.map(({ name }) => name)),
      needed: columns.filter(({ optional }) => !optional),
    };
  });
  return (record) => {
    if (!isRecord(record))
      return tables.find(({ type, master }) => type.kind !== 'object' || (record === null && master.info.tombstones));
    const id = fieldOf(record, '_id');
    const stated =
      typeof id === 'string' ? tables.find(({ name }) => name === id.replace(/\/\d+\/\d+$/, '')) : undefined;
    if (stated) return stated;
    const found = Object.keys(record);
    const ranked = layouts
      .map(({ table, names, needed }) => {
        const shared = found.filter((name) => names.has(name)).length;
        const differences = found.length - shared + needed.filter(({ name }) => !Object.hasOwn(record, name)).length;
        return { table, shared, differences };
      })
      .filter(({ shared }) => shared > 0)
      .sort((a, b) => a.differences - b.differences);
    const [best, next] = ranked;
    if (best?.differences !== 0 || next?.differences !== 0) return best?.table;
    const mend = 'name the table with --model, or generate the data with --ids';
    throw new InputError(`the fields of ${show(record)} fit both ${best.table.name} and ${next.table.name}; ${mend}`);
  };
}

/** A file with fixed columns holds one table, which its first row shows. JSON may mix them. */
async function tableInContent(path: string, tables: readonly Table[]): Promise<Table | undefined> {
  if (path === '-' || path.startsWith('/dev/')) return undefined;
  for await (const { values, format } of readData(path, { onBadRecord() {} })) {
    return format === 'json' ? undefined : tableFinder(tables, format === 'csv')(values[0]);
  }
  return undefined;
}

function namedTables(models: readonly string[], files: number, tables: readonly Table[]): Table[] {
  if (models.length > 1 && models.length !== files) {
    throw new InputError(`expected one name, or one for each of the ${files} files, found ${models.length}`, {
      file: '--model',
    });
  }
  return models.map((model) => {
    const table = tables.find(({ name }) => name === model);
    if (table) return table;
    const names = tables.map(({ name }) => name);
    throw new InputError(`there is no Master or table ${show(model)}${suggestion(model, names)}`, { file: '--model' });
  });
}

async function judgeFile(path: string, table: Table | undefined, validator: Validator, { stdin }: FileOptions) {
  const file = nameOfInput(path);
  const unread: Problem[] = [];
  let records = 0;
  const rejectBefore = (line: number): void => {
    while (unread.length > 0 && (unread[0].place?.line ?? 0) < line) {
      const { message, place } = unread.shift() as Problem;
      validator.reject({ file, line: place?.line ?? 0, table: table?.name ?? '' }, `a readable record (${message})`);
      records++;
    }
  };
  const find = tableFinder(validator.tables, false);
  const onBadRecord = (problem: Problem): void => void unread.push(problem);
  for await (const { values, lines, format } of readData(path, { stdin, type: table?.type, onBadRecord })) {
    if (!table && format !== 'json')
      throw new InputError('cannot tell which table this is; name it with --model', { file });
    for (const [i, value] of values.entries()) {
      rejectBefore(lines[i]);
      const own = table ?? find(value);
      if (own) validator.add(own, table ? value : restore(value, own.type), file, lines[i], format === 'parquet');
      else validator.reject({ file, line: lines[i], table: '' }, "a record of one of the schema's tables", value);
    }
    records += values.length;
  }
  rejectBefore(Infinity);
  return records;
}

/** Streams each file once its table is known, parents first. Throws an InputError for a file that cannot be read. */
export async function validateFiles(
  paths: readonly string[],
  program: Program,
  options: FileOptions = {},
): Promise<Verdict> {
  if (paths.filter((path) => path === '-').length > 1) throw new InputError('only one file can be standard input');
  const validator = new Validator(program, options);
  const { tables } = validator;
  const named = options.models ? namedTables(options.models, paths.length, tables) : tables.length === 1 ? tables : [];
  const files: { path: string; table?: Table }[] = [];
  for (const [i, path] of paths.entries()) {
    files.push({
      path,
      table: named[i] ?? named[0] ?? tableInName(path, tables) ?? (await tableInContent(path, tables)),
    });
  }
  const rank = ({ table }: (typeof files)[number]): number => (table ? tables.indexOf(table) : -1);
  files.sort((a, b) => rank(a) - rank(b));
  let records = 0;
  for (const [i, { path, table }] of files.entries()) {
    validator.expectOnly(files.slice(i).flatMap((file) => file.table ?? tables));
    if (table) validator.include(table);
    records += await judgeFile(path, table, validator, options);
  }
  if (records === 0) throw new InputError(`there are no rows in ${paths.map(nameOfInput).join(', ')}`);
  return validator.finish();
}
