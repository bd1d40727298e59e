import type { Format } from '../core/encoder.ts';
import { avro } from './avro/index.ts';
import { csv, tsv } from './csv.ts';
import { json } from './json.ts';
import { jsonSchema } from './json-schema.ts';
import { ndjson } from './ndjson.ts';
import { parquet } from './parquet/index.ts';
import { protobuf } from './protobuf/index.ts';
import { singer } from './singer.ts';
import { sql } from './sql.ts';
import { table } from './table.ts';
import { xml } from './xml.ts';

/** Every format. The first is the default. */
export const formats: readonly Format[] = [
  ndjson,
  json,
  csv,
  tsv,
  avro,
  protobuf,
  jsonSchema,
  parquet,
  sql,
  xml,
  table,
  singer,
];

/** The format with this name, alias or file extension, in any letter case and with or without the dot. */
export function findFormat(nameOrExtension: string): Format | undefined {
  const wanted = nameOrExtension.toLowerCase().replace(/^\./, '');
  return (
    formats.find(({ name, aliases }) => name === wanted || aliases?.includes(wanted)) ??
    formats.find(({ extensions }) => extensions.includes(wanted))
  );
}
