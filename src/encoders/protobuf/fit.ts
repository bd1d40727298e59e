// Fits a Master's type to a Protobuf message. What the types show to be wrong is an InputError; what only a value can
// show (an enum's name, an integer's range, anything under `any`) is a misfit of that event.

import { type BinaryWriter, compileRecordWriter, type FieldWriter } from '../../compiler/writers/record.ts';
import { fieldOf, storedType } from '../../core/columns.ts';
import { isRecord } from '../../core/data/restore.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { ANY, type DataType, type ObjectType } from '../../core/types.ts';
import { endSized, isRecordOf, startSized, writeVarint } from '../binary.ts';
import { fitScalar, typeMismatch, valueMismatch } from '../scalar.ts';
import { fieldsBySafeName, surplusField } from '../schema-file.ts';
import { foldName, PROTO_NAMES } from './derive.ts';
import { isMessage, JSON_TEXT, type ProtoField, type ProtoMessage, type ProtoType, TIMESTAMP } from './model.ts';
import { enumScalar, type ProtoScalar, scalarOf, timestampScalar, WIRE } from './scalars.ts';

/** Writes a value without the tag before it. */
interface Payload {
  readonly wireType: number;
  readonly write: BinaryWriter;
}

const isAbsent = (value: unknown): boolean => value === null || value === undefined;

/** Writes a message inside another: after its size. */
export function sized(write: BinaryWriter): BinaryWriter {
  return (out, value) => {
    const start = startSized(out);
    const misfit = write(out, value, 0);
    endSized(out, start);
    return misfit;
  };
}

function tagged(number: number, { wireType, write }: Payload): BinaryWriter {
  return (out, value) => {
    writeVarint(out, number * 8 + wireType);
    return write(out, value, 0);
  };
}

function eachItem(write: BinaryWriter): BinaryWriter {
  return (out, items) => {
    for (const item of items as readonly unknown[]) {
      const misfit = write(out, item, 0);
      if (misfit !== undefined) return misfit;
    }
    return undefined;
  };
}

/** The key of a map's entry, from the name of an object's field. */
function keyFrom(name: string, keyType: string): unknown {
  if (keyType === 'bool' && (name === 'true' || name === 'false')) return name === 'true';
  return keyType !== 'string' && /^-?\d+$/.test(name) ? BigInt(name) : name;
}

/** Refuses an object that has several fields of a oneof, since a reader would keep only the last. */
function withOneofs(write: BinaryWriter, groups: ReadonlyMap<string, string[]>, path: string): BinaryWriter {
  const shared = [...groups].filter(([, names]) => names.length > 1);
  if (shared.length === 0) return write;
  return (out, object) => {
    const crowded = shared.find(([, names]) => names.filter((name) => !isAbsent(fieldOf(object, name))).length > 1);
    return crowded ? valueMismatch(path, `only one field of ${crowded[0]}`) : write(out, object, 0);
  };
}

class Fitter {
  /** A recursive message can only be filled from `any`, so keeping those writers ends the recursion. */
  readonly #messagesOfAny = new Map<ProtoMessage, BinaryWriter>();

  /** An object fills the fields of a message. Any other value, or one that may be null, fills its only field. */
  message(message: ProtoMessage, type: DataType, path: string): BinaryWriter {
    if (type.kind === 'object' && !type.nullable) return this.#object(message, type, path);
    const [only, second] = message.fields;
    const isDerivedWrapper = only?.type === JSON_TEXT && !second;
    if (type.kind === 'any' && !isDerivedWrapper) return this.#messageOfAny(message, path);
    if (!only || second || only.type === message) {
      throw typeMismatch(path, type, `the message ${message.name}`);
    }
    return this.#field(only, type, path);
  }

  #payload(target: ProtoType, type: DataType, path: string): Payload {
    let scalar: ProtoScalar;
    if (typeof target === 'string') scalar = scalarOf(target, type);
    else if (!isMessage(target)) scalar = enumScalar(target);
    else if (target.name === TIMESTAMP.name) scalar = timestampScalar;
    else return { wireType: WIRE.sized, write: sized(this.message(target, type, path)) };
    if (type.nullable && type.kind !== 'any') throw typeMismatch(path, type, scalar.expected);
    return { wireType: scalar.wireType, write: fitScalar(scalar, type, path) };
  }

  /** Null leaves the field out. At load that is refused where a reader would then see a zero. */
  #field(field: ProtoField, type: DataType, path: string): BinaryWriter {
    if (type.nullable && type.kind !== 'any' && field.label !== 'optional' && field.label !== 'repeated') {
      throw new InputError(`${path} may be null or absent, so the schema must mark ${field.name} as optional`);
    }
    if (type.kind === 'null') return () => undefined;
    const present = { ...type, nullable: false };
    let write: BinaryWriter;
    if (field.keyType !== undefined) write = this.#map(field, field.keyType, present, path);
    else if (field.label === 'repeated') write = this.#repeated(field, present, path);
    else write = tagged(field.number, this.#payload(field.type, present, path));
    if (!type.nullable) return write;
    const whenAbsent = field.label === 'required' ? valueMismatch(path, 'a value') : undefined;
    return (out, value) => (isAbsent(value) ? whenAbsent : write(out, value, 0));
  }

  #repeated({ number, type: target, packed }: ProtoField, type: DataType, path: string): BinaryWriter {
    if (type.kind !== 'array' && type.kind !== 'any') throw typeMismatch(path, type, 'an array');
    const item = this.#payload(target, type.kind === 'array' ? type.items : ANY, `${path}[]`);
    const write =
      packed && item.wireType !== WIRE.sized
        ? tagged(number, { wireType: WIRE.sized, write: sized(eachItem(item.write)) })
        : eachItem(tagged(number, item));
    return (out, value) => {
      if (!Array.isArray(value)) return valueMismatch(path, 'an array');
      return value.length > 0 ? write(out, value, 0) : undefined;
    };
  }

  #map({ number, type: target }: ProtoField, keyType: string, type: DataType, path: string): BinaryWriter {
    if (type.kind !== 'object' && type.kind !== 'any') throw typeMismatch(path, type, 'a map');
    const valueWriter = (inner: DataType, name: string) => tagged(2, this.#payload(target, inner, `${path}.${name}`));
    const fields = type.kind === 'object' ? type.fields : [];
    const writers = new Map(fields.map((field) => [field.name, valueWriter(field.type, field.name)]));
    const writeAny = valueWriter(ANY, '*');
    const writeKey = tagged(1, this.#payload(keyType, ANY, `the keys of ${path}`));
    const writeEntry = sized((out, entry) => {
      const [name, value] = entry as [string, unknown];
      return writeKey(out, keyFrom(name, keyType), 0) ?? (writers.get(name) ?? writeAny)(out, value, 0);
    });
    const write = eachItem(tagged(number, { wireType: WIRE.sized, write: writeEntry }));
    return (out, object) => {
      if (!isRecord(object)) return valueMismatch(path, 'a map');
      return write(
        out,
        Object.entries(object).filter(([, value]) => value !== undefined),
        0,
      );
    };
  }

  #object(message: ProtoMessage, type: ObjectType, path: string): BinaryWriter {
    // Names that differ only in case and underscores are the same to Protobuf, so `userId` fills `user_id`.
    const unmatched = new Map([...fieldsBySafeName(type, PROTO_NAMES)].map(([name, own]) => [foldName(name), own]));
    const problems = new Problems();
    const writers: FieldWriter[] = [];
    const oneofs = new Map<string, string[]>();
    for (const field of message.fields) {
      const own = unmatched.get(foldName(field.name));
      if (!own) {
        if (field.label === 'required')
          problems.add(`${path} has no field ${show(field.name)}, which the schema requires`);
        continue;
      }
      unmatched.delete(foldName(field.name));
      if (field.oneof !== undefined) oneofs.set(field.oneof, [...(oneofs.get(field.oneof) ?? []), own.name]);
      const write = problems.attempt(() => this.#field(field, storedType(own), `${path}.${own.name}`));
      if (write) writers.push({ name: own.name, write });
    }
    const known = message.fields.map(({ name }) => name);
    for (const { name } of unmatched.values()) problems.add(surplusField(path, name, known));
    problems.throwIfAny();
    return withOneofs(compileRecordWriter(writers), oneofs, path);
  }

  #messageOfAny(message: ProtoMessage, path: string): BinaryWriter {
    const kept = this.#messagesOfAny.get(message);
    if (kept) return kept;
    const names = new Set(message.fields.map(({ name }) => name));
    const write: BinaryWriter = (out, value) =>
      isRecordOf(value, names) ? writeFields(out, value, 0) : valueMismatch(path, `the message ${message.name}`);
    this.#messagesOfAny.set(message, write);
    const writeFields = this.#object(
      message,
      { kind: 'object', fields: [...names].map((name) => ({ name, type: ANY })) },
      path,
    );
    return write;
  }
}

/** A writer of values of `type` as `message`. `name` starts the paths in its messages. */
export function fitProto(message: ProtoMessage, type: DataType, name: string): BinaryWriter {
  return new Fitter().message(message, type, name);
}
