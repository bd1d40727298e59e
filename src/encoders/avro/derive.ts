import { storedType } from '../../core/columns.ts';
import type { DataType, ObjectType } from '../../core/types.ts';
import { fieldsBySafeName, NAMESPACE, recordNamer } from '../schema-file.ts';

/** An Avro schema as JSON. */
export type AvroJson = string | readonly AvroJson[] | { readonly [attribute: string]: unknown };

type Namer = ReturnType<typeof recordNamer>;

const SCALARS: Readonly<Record<Exclude<DataType['kind'], 'decimal' | 'array' | 'object'>, AvroJson>> = {
  null: 'null',
  boolean: 'boolean',
  int: 'long',
  int64: 'long',
  float: 'double',
  string: 'string',
  bytes: 'bytes',
  date: { type: 'int', logicalType: 'date' },
  timestamp: { type: 'long', logicalType: 'timestamp-millis' },
  any: { type: 'string', sqlType: 'JSON' },
};

function fieldsOf(type: ObjectType, path: string, name: Namer): AvroJson[] {
  return [...fieldsBySafeName(type)].map(([safeName, field]) => {
    const stored = storedType(field);
    const schema = schemaOf(stored, `${path} ${field.name}`, name);
    // With a default, a reader that has this field can read older events that lack it.
    return stored.nullable ? { name: safeName, type: schema, default: null } : { name: safeName, type: schema };
  });
}

function presentSchemaOf(type: DataType, path: string, name: Namer): AvroJson {
  switch (type.kind) {
    case 'decimal':
      return { type: 'bytes', logicalType: 'decimal', precision: type.precision, scale: type.scale };
    case 'array':
      return { type: 'array', items: schemaOf(type.items, path, name) };
    case 'object':
      return { type: 'record', name: name(path), namespace: NAMESPACE, fields: fieldsOf(type, path, name) };
    default:
      return SCALARS[type.kind];
  }
}

function schemaOf(type: DataType, path: string, name: Namer): AvroJson {
  const schema = presentSchemaOf(type, path, name);
  return type.nullable && schema !== 'null' ? ['null', schema] : schema;
}

export function deriveAvro(type: DataType, masterName: string): AvroJson {
  return schemaOf(type, masterName, recordNamer());
}

/** The declarations of an object's fields, to be added to a record. */
export function deriveAvroFields(type: ObjectType, masterName: string): AvroJson[] {
  return fieldsOf(type, masterName, recordNamer());
}
