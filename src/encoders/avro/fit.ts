// Fits a Master's type to an Avro schema. What the types show to be wrong is an InputError; what only a value can
// show (an enum's symbol, an int's range, anything under `any`) is a misfit of that event.

import type avsc from 'avsc';
import { type BinaryWriter, compileRecordWriter, type FieldWriter } from '../../compiler/writers/record.ts';
import { storedType } from '../../core/columns.ts';
import { isRecord } from '../../core/data/restore.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { ANY, type DataType, type FieldType } from '../../core/types.ts';
import { isRecordOf, writeZigzag } from '../binary.ts';
import { fitScalar, type Scalar, typeMismatch, valueMismatch } from '../scalar.ts';
import { fieldsBySafeName, surplusField } from '../schema-file.ts';
import { scalarOf, writeAvroText } from './scalars.ts';
import type { AvroSchema } from './schema.ts';

type RecordType = avsc.types.RecordType;
type Field = RecordType['fields'][number];

const CONTAINERS = new Set(['record', 'error', 'array', 'map']);

const isUnion = (schema: avsc.Type): schema is avsc.types.WrappedUnionType => schema.typeName.startsWith('union');
const isNull = (schema: avsc.Type): boolean => schema.typeName === 'null';

/** What is written for a field that the event does not have: its default, or else null if it takes that. */
function bytesWhenAbsent(field: Field): Buffer | undefined {
  const value = field.defaultValue() ?? null;
  return field.type.isValid(value) ? field.type.toBuffer(value) : undefined;
}

class Fitter {
  readonly #annotations: AvroSchema['annotations'];
  /** A recursive record can only be filled from `any`, so keeping those writers ends the recursion. */
  readonly #recordsOfAny = new Map<RecordType, BinaryWriter>();

  constructor(annotations: AvroSchema['annotations']) {
    this.#annotations = annotations;
  }

  fit(schema: avsc.Type, type: DataType, path: string): BinaryWriter {
    if (isUnion(schema)) return this.#union(schema.types, type, path);
    if (type.nullable && type.kind !== 'any' && !(type.kind === 'null' && isNull(schema))) {
      throw new InputError(`${path} may be null or absent, and the schema's ${schema.branchName} cannot be`);
    }
    if (!CONTAINERS.has(schema.typeName)) return fitScalar(this.#scalar(schema, type), type, path);
    if (schema.typeName === 'array') return this.#array((schema as avsc.types.ArrayType).itemsType, type, path);
    if (schema.typeName === 'map') return this.#map((schema as avsc.types.MapType).valuesType, type, path);
    return type.kind === 'any'
      ? this.#recordOfAny(schema as RecordType, path)
      : this.#record(schema as RecordType, type, path);
  }

  #scalar(schema: avsc.Type, type: DataType): Scalar {
    return scalarOf(schema, this.#annotations.get(schema) ?? {}, type);
  }

  /** Lower is better: the branch that is most natural for the type, and a float only if nothing else fits. */
  #rank(schema: avsc.Type, type: DataType): number {
    if (schema.typeName === 'float') return 100;
    if (CONTAINERS.has(schema.typeName)) return schema.typeName === 'map' ? 1 : -1;
    // These take any text or any number, so a value of unknown type tries them last.
    if (type.kind === 'any') return ['string', 'fixed', 'bytes', 'double'].indexOf(schema.typeName);
    return this.#scalar(schema, type).kinds.indexOf(type.kind);
  }

  #union(branches: readonly avsc.Type[], type: DataType, path: string): BinaryWriter {
    const expected = branches.map(({ branchName }) => branchName).join(' or ');
    const nullIndex = branches.findIndex(isNull);
    if (nullIndex < 0 && type.nullable && type.kind !== 'any') throw typeMismatch(path, type, expected);

    const others = type.kind === 'null' ? [] : branches.filter((branch) => !isNull(branch));
    const problems = new Problems();
    const choices = others
      .toSorted((a, b) => this.#rank(a, type) - this.#rank(b, type))
      .flatMap((branch) => {
        const write = problems.attempt(() => this.fit(branch, { ...type, nullable: false }, path));
        return write ? [{ index: branches.indexOf(branch), write }] : [];
      });
    if (others.length === 1) problems.throwIfAny();
    if (choices.length === 0 && type.kind !== 'null' && type.kind !== 'any') throw typeMismatch(path, type, expected);

    const fitsNone = valueMismatch(path, expected);
    return (out, value) => {
      if ((value === null || value === undefined) && nullIndex >= 0) return void writeZigzag(out, nullIndex);
      const start = out.length;
      for (const { index, write } of choices) {
        out.length = start;
        writeZigzag(out, index);
        const misfit = write(out, value, 0);
        if (misfit === undefined || choices.length === 1) return misfit;
      }
      return fitsNone;
    };
  }

  #array(items: avsc.Type, type: DataType, path: string): BinaryWriter {
    if (type.kind !== 'array' && type.kind !== 'any') throw typeMismatch(path, type, 'an array');
    const write = this.fit(items, type.kind === 'array' ? type.items : ANY, `${path}[]`);
    return (out, value) => {
      if (!Array.isArray(value)) return valueMismatch(path, 'an array');
      if (value.length > 0) writeZigzag(out, value.length);
      for (const item of value) {
        const misfit = write(out, item, 0);
        if (misfit !== undefined) return misfit;
      }
      return void out.byte(0);
    };
  }

  #map(values: avsc.Type, type: DataType, path: string): BinaryWriter {
    if (type.kind !== 'object' && type.kind !== 'any') throw typeMismatch(path, type, 'a map');
    const fields = type.kind === 'object' ? type.fields : [];
    const writers = new Map(fields.map((field) => [field.name, this.fit(values, field.type, `${path}.${field.name}`)]));
    const writeAny = this.fit(values, ANY, `${path}.*`);
    return (out, value) => {
      if (!isRecord(value)) return valueMismatch(path, 'a map');
      const keys = Object.keys(value).filter((key) => value[key] !== undefined);
      if (keys.length > 0) writeZigzag(out, keys.length);
      for (const key of keys) {
        writeAvroText(out, key);
        const misfit = (writers.get(key) ?? writeAny)(out, value[key], 0);
        if (misfit !== undefined) return misfit;
      }
      return void out.byte(0);
    };
  }

  #field(field: Field, own: FieldType | undefined, path: string): FieldWriter {
    const absent = own && !own.optional ? undefined : bytesWhenAbsent(field);
    if (!own) {
      if (!absent) throw new InputError(`${path} has no field ${show(field.name)}, and the schema gives it no default`);
      return { name: field.name, write: (out) => void out.append(absent) };
    }
    const write = this.fit(field.type, absent ? own.type : storedType(own), `${path}.${own.name}`);
    if (!absent) return { name: own.name, write };
    return {
      name: own.name,
      write: (out, value) => (value === undefined ? void out.append(absent) : write(out, value, 0)),
    };
  }

  #record(schema: RecordType, type: DataType, path: string): BinaryWriter {
    if (type.kind !== 'object') throw typeMismatch(path, type, `the record ${schema.name}`);
    const unmatched = fieldsBySafeName(type);
    const problems = new Problems();
    const writers = schema.fields.flatMap((field) => {
      const name = [field.name, ...field.aliases].find((known) => unmatched.has(known)) ?? field.name;
      const own = unmatched.get(name);
      unmatched.delete(name);
      return problems.attempt(() => this.#field(field, own, path)) ?? [];
    });
    const known = schema.fields.map(({ name }) => name);
    for (const { name } of unmatched.values()) problems.add(surplusField(path, name, known));
    problems.throwIfAny();
    return compileRecordWriter(writers);
  }

  #recordOfAny(schema: RecordType, path: string): BinaryWriter {
    const kept = this.#recordsOfAny.get(schema);
    if (kept) return kept;
    const names = new Set(schema.fields.map(({ name }) => name));
    const misfit = valueMismatch(path, `the record ${schema.name}`);
    const write: BinaryWriter = (out, value) => (isRecordOf(value, names) ? writeFields(out, value, 0) : misfit);
    this.#recordsOfAny.set(schema, write);
    const writeFields = compileRecordWriter(
      schema.fields.map((field) => this.#field(field, { name: field.name, type: ANY, optional: true }, path)),
    );
    return write;
  }
}

/** A writer of values of `type` in Avro's binary encoding. `name` starts the paths in its messages. */
export function fitAvro({ root, annotations }: AvroSchema, type: DataType, name: string): BinaryWriter {
  return new Fitter(annotations).fit(root, type, name);
}
