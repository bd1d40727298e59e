import type { RegistrySchema } from '../registry.ts';

/** A field's type. A string names a scalar type such as `sint32`, or is `JSON_TEXT`. */
export type ProtoType = string | ProtoEnum | ProtoMessage;

/** A string that holds any value as JSON. Only derived schemas have it. */
export const JSON_TEXT = 'json';

export interface ProtoEnum {
  readonly name: string;
  readonly values: ReadonlyMap<string, number>;
}

export interface ProtoMessage {
  /** With its package. */
  readonly name: string;
  readonly fields: readonly ProtoField[];
}

export interface ProtoField {
  readonly name: string;
  readonly number: number;
  readonly type: ProtoType;
  /** An `implicit` field cannot tell absent from zero. */
  readonly label: 'implicit' | 'optional' | 'required' | 'repeated';
  readonly packed?: boolean;
  /** Set for a map, whose values are of `type`. */
  readonly keyType?: string;
  readonly oneof?: string;
}

export interface ProtoSchema extends RegistrySchema {
  /** What errors call it. */
  readonly file: string;
  readonly message: ProtoMessage;
  /** Where the message stands in its file: its index at each level of nesting. */
  readonly indexes: readonly number[];
}

export const TIMESTAMP: ProtoMessage = { name: 'google.protobuf.Timestamp', fields: [] };

export function isMessage(type: ProtoType): type is ProtoMessage {
  return typeof type === 'object' && 'fields' in type;
}
