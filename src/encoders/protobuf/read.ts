import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import protobuf from 'protobufjs';
import { InputError, messageOf, show } from '../../core/errors.ts';
import { closest, suggestion } from '../../core/suggest.ts';
import { readTextFile } from '../../core/text.ts';
import type { RegistrySchema } from '../registry.ts';
import type { ProtoField, ProtoMessage, ProtoSchema, ProtoType } from './model.ts';

const WELL_KNOWN = 'google/protobuf/';

const fullNameOf = (object: protobuf.ReflectionObject): string => object.fullName.slice(1);

function messagesIn(namespace: protobuf.NamespaceBase): protobuf.Type[] {
  return namespace.nestedArray.flatMap((inner) => {
    if (!(inner instanceof protobuf.Namespace || inner instanceof protobuf.Type)) return [];
    return inner instanceof protobuf.Type ? [inner, ...messagesIn(inner)] : messagesIn(inner);
  });
}

/** Runs a step of protobufjs, whose errors end with the line. */
function parsing<T>(file: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    const [, message, line] = /^(.*?)(?: \((?:.*, )?line (\d+)\))?$/s.exec(messageOf(error)) ?? [];
    throw new InputError(`invalid Protobuf schema: ${message}`, { file, line: line ? Number(line) : undefined });
  }
}

/** Reads .proto files into one tree of types. */
class Reader {
  readonly root = new protobuf.Root();
  readonly #folder: string;
  /** Undefined while the file is being read. */
  readonly #files = new Map<string, RegistrySchema | undefined>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Reads a file and all that it imports. Returns also the messages that it declares itself. */
  read(path: string, name: string): { schema: RegistrySchema; messages: protobuf.Type[] } {
    const text = readTextFile(path);
    const before = new Set(messagesIn(this.root));
    this.#files.set(path, undefined);
    const parsed = parsing(path, () => protobuf.parse(text, this.root, { keepCase: true }));
    const messages = messagesIn(this.root).filter((message) => !before.has(message));
    const imports = [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])].flatMap((each) =>
      this.#import(each, path),
    );
    const schema: RegistrySchema = { type: 'PROTOBUF', text, name, imports };
    this.#files.set(path, schema);
    return { schema, messages };
  }

  /** A registry has Google's own files already, so they give nothing to register. */
  #import(name: string, importer: string): RegistrySchema[] {
    const builtIn = protobuf.common.get(name);
    if (builtIn) {
      if (!this.#files.has(name)) this.root.addJSON(builtIn.nested ?? {});
      this.#files.set(name, undefined);
      return [];
    }
    const isWellKnown = name.startsWith(WELL_KNOWN);
    const path = isWellKnown
      ? join(dirname(createRequire(import.meta.url).resolve('protobufjs')), name)
      : this.#find(name);
    if (!existsSync(path)) throw new InputError(`cannot find the imported file ${show(name)}`, { file: importer });
    const schema = this.#files.has(path) ? this.#files.get(path) : this.read(path, name).schema;
    if (!schema) throw new InputError(`importing ${show(name)} leads back to this file`, { file: importer });
    return isWellKnown ? [] : [schema];
  }

  /** Imports are relative to the root of the schemas, which is the first file's folder or one above it. */
  #find(name: string): string {
    let folder = this.#folder;
    while (!existsSync(join(folder, name)) && dirname(folder) !== folder) folder = dirname(folder);
    return join(folder, name);
  }
}

function labelOf(field: protobuf.Field): ProtoField['label'] {
  if (field.repeated || field.map) return 'repeated';
  if (field.required) return 'required';
  return field.hasPresence || field.resolvedType instanceof protobuf.Type ? 'optional' : 'implicit';
}

function modelOf(type: protobuf.Type, file: string, known = new Map<protobuf.Type, ProtoMessage>()): ProtoMessage {
  const fields: ProtoField[] = [];
  const message = { name: fullNameOf(type), fields };
  known.set(type, message);
  const typeOf = ({ resolvedType: inner, type: scalar }: protobuf.Field): ProtoType => {
    if (inner instanceof protobuf.Type) return known.get(inner) ?? modelOf(inner, file, known);
    return inner ? { name: fullNameOf(inner), values: new Map(Object.entries(inner.values)) } : scalar;
  };
  for (const field of type.fieldsArray.toSorted((a, b) => a.id - b.id)) {
    if (field.delimited) throw new InputError(`${fullNameOf(field)} is a group; use a message instead`, { file });
    const keyType = field instanceof protobuf.MapField ? field.keyType : undefined;
    const { name, id: number, packed } = field;
    fields.push({
      name,
      number,
      type: typeOf(field),
      label: labelOf(field),
      packed,
      keyType,
      oneof: field.partOf?.name,
    });
  }
  return message;
}

function indexesOf(message: protobuf.Type, all: readonly protobuf.Type[]): number[] {
  const { parent } = message;
  const index = all.filter((other) => other.parent === parent).indexOf(message);
  return parent instanceof protobuf.Type ? [...indexesOf(parent, all), index] : [index];
}

/** The user's own schema. Its message is the `wanted` one, or else the one named like the Master, or else the first. */
export function readProto(file: string, wanted: string | undefined, masterName: string): ProtoSchema {
  const reader = new Reader(dirname(resolve(file)));
  const { schema, messages } = reader.read(file, file);
  parsing(file, () => reader.root.resolveAll());
  if (messages.length === 0) throw new InputError('expected a message in this file', { file });

  const names = messages.map(({ name }) => name);
  const name = wanted ?? closest(masterName, names) ?? names[0];
  const type = messages.find((each) => fullNameOf(each) === name) ?? messages.find((each) => each.name === name);
  if (!type) throw new InputError(`there is no message ${show(name)}${suggestion(name, names)}`, { file });
  return { ...schema, name: fullNameOf(type), file, message: modelOf(type, file), indexes: indexesOf(type, messages) };
}
