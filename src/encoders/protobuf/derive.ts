import { SCALAR_FIELD, storedType } from '../../core/columns.ts';
import type { MasterInfo } from '../../core/event.ts';
import { IDENTIFIERS, type NameRules } from '../../core/names.ts';
import { type DataType, objectOf } from '../../core/types.ts';
import { fieldsBySafeName, NAMESPACE, recordNamer } from '../schema-file.ts';
import { JSON_TEXT, type ProtoField, type ProtoMessage, type ProtoSchema, type ProtoType, TIMESTAMP } from './model.ts';

/** protoc refuses two fields whose names in JSON are alike, such as `a_b` and `aB`. */
export const foldName = (name: string): string => name.replaceAll('_', '').toLowerCase();
export const PROTO_NAMES: NameRules = { ...IDENTIFIERS, fold: foldName };

const FIRST_RESERVED_NUMBER = 19_000;
const RESERVED_NUMBERS = 1000;

const SCALARS: Readonly<Record<Exclude<DataType['kind'], 'array' | 'object'>, ProtoType>> = {
  null: 'string',
  boolean: 'bool',
  int: 'int64',
  int64: 'int64',
  float: 'double',
  decimal: 'string',
  string: 'string',
  date: 'string',
  bytes: 'bytes',
  timestamp: TIMESTAMP,
  any: JSON_TEXT,
};

class Deriver {
  /** Outer ones first, so that the event's own has the index 0. */
  readonly messages: ProtoMessage[] = [];
  readonly #name = recordNamer();

  /** The message of an object's fields, or one that has any other value as its only field. */
  message(type: DataType, path: string): ProtoMessage {
    const fields: ProtoField[] = [];
    const message = { name: `${NAMESPACE}.${this.#name(path)}`, fields };
    this.messages.push(message);
    const isWrapper = type.kind !== 'object' || type.nullable;
    for (const [name, field] of fieldsBySafeName(isWrapper ? objectOf({ [SCALAR_FIELD]: type }) : type, PROTO_NAMES)) {
      const count = fields.length + 1;
      const number = count < FIRST_RESERVED_NUMBER ? count : count + RESERVED_NUMBERS;
      fields.push({ name, number, ...this.#field(storedType(field), `${path} ${field.name}`) });
    }
    return message;
  }

  #field(type: DataType, path: string): Pick<ProtoField, 'type' | 'label' | 'packed'> {
    if (type.kind !== 'array' || type.nullable) {
      return { type: this.#type({ ...type, nullable: false }, path), label: type.nullable ? 'optional' : 'implicit' };
    }
    const { items } = type;
    // An item cannot be absent, so one that may be null needs a message around it.
    const needsWrapper = items.nullable && items.kind !== 'any';
    return {
      type: needsWrapper ? this.message(items, path) : this.#type(items, path),
      label: 'repeated',
      packed: true,
    };
  }

  #type(type: DataType, path: string): ProtoType {
    return type.kind === 'array' || type.kind === 'object' ? this.message(type, path) : SCALARS[type.kind];
  }
}

const shortName = ({ name }: { name: string }): string => name.replace(`${NAMESPACE}.`, '');

function fieldLine({ name, number, type, label }: ProtoField): string {
  const start = label === 'implicit' ? '' : `${label} `;
  if (type === JSON_TEXT) return `  ${start}string ${name} = ${number}; // JSON\n`;
  return `  ${start}${typeof type === 'string' ? type : shortName(type)} ${name} = ${number};\n`;
}

export function deriveProto(master: MasterInfo): ProtoSchema {
  const deriver = new Deriver();
  const message = deriver.message(master.type, master.name);
  const { messages } = deriver;
  const hasTimestamp = messages.some(({ fields }) => fields.some(({ type }) => type === TIMESTAMP));
  const text = [
    `syntax = "proto3";\npackage ${NAMESPACE};\n`,
    ...(hasTimestamp ? ['import "google/protobuf/timestamp.proto";\n'] : []),
    ...messages.map((each) => `message ${shortName(each)} {\n${each.fields.map(fieldLine).join('')}}\n`),
  ].join('\n');
  return { type: 'PROTOBUF', text, name: message.name, file: `the schema of ${master.name}`, message, indexes: [0] };
}
