import avsc from 'avsc';
import { isRecord } from '../../core/data/restore.ts';
import { InputError, messageOf, type Place } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { readTextFile } from '../../core/text.ts';
import { parseYaml } from '../../core/yaml.ts';
import { fieldsBySafeName, pathFor } from '../schema-file.ts';
import { type AvroJson, deriveAvro, deriveAvroFields } from './derive.ts';

/** What a schema says about a type beyond its encoding. avsc does not keep it. */
export interface Annotations {
  readonly logicalType?: unknown;
  readonly precision?: unknown;
  readonly scale?: unknown;
  readonly sqlType?: unknown;
}

export interface AvroSchema {
  /** As its author wrote it, with defaults, documentation and logical types. */
  readonly text: string;
  readonly place: Place;
  readonly root: avsc.Type;
  readonly annotations: ReadonlyMap<avsc.Type, Annotations>;
}

function parseJson(text: string, place: Place): AvroJson {
  try {
    return JSON.parse(text);
  } catch (error) {
    parseYaml(text, place.file); // It can name the line.
    throw new InputError(`expected an Avro schema in JSON: ${messageOf(error)}`, place);
  }
}

function parseSchema(text: string, place: Place): AvroSchema {
  const json = parseJson(text, place);
  const annotations = new Map<avsc.Type, Annotations>();
  const seen = new Set<unknown>();
  const typeHook = (schema: avsc.Schema, options: avsc.ForSchemaOptions): avsc.Type | undefined => {
    if (!isRecord(schema) || seen.has(schema)) return undefined;
    seen.add(schema);
    const type = avsc.Type.forSchema(schema, options);
    if (!annotations.has(type)) annotations.set(type, schema as Annotations);
    return type;
  };
  try {
    return { text, place, annotations, root: avsc.Type.forSchema(json as avsc.Schema, { typeHook, wrapUnions: true }) };
  } catch (error) {
    throw new InputError(`invalid Avro schema: ${messageOf(error).slice(0, 300)}`, place);
  }
}

/** An imported schema, with the fields that the event has gained since, such as `_id`. */
function completed(text: string, { name, type }: MasterInfo, place: Place): string {
  const schema = parseJson(text, place);
  if (type.kind !== 'object' || !isRecord(schema) || !Array.isArray(schema.fields)) return text;
  const declared = new Set(schema.fields.map((field) => field?.name));
  const fields = [...fieldsBySafeName(type)].filter(([safeName]) => !declared.has(safeName));
  if (fields.length === 0) return text;
  const added = deriveAvroFields(
    { kind: 'object', fields: fields.map(([safeName, field]) => ({ ...field, name: safeName })) },
    name,
  );
  return JSON.stringify({ ...schema, fields: [...schema.fields, ...added] });
}

/** The schema of a Master's events: the user's file, the one it was imported from, or one derived from its type. */
export function avroSchemaOf(master: MasterInfo, file: string | undefined): AvroSchema {
  const place = { file: file === undefined ? `the Avro schema of ${master.name}` : pathFor(file, master) };
  let text: string;
  if (file !== undefined) text = readTextFile(place.file);
  else if (master.avroSchema !== undefined) text = completed(master.avroSchema, master, place);
  else text = JSON.stringify(deriveAvro(master.type, master.name));
  return parseSchema(text, place);
}
