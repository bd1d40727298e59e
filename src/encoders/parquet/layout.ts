// An event is shredded as it is encoded, so that a batch is plain bytes here too and a bad value fails one event:
//   event = entry*
//   entry = column (16 bits), definition level (8), repetition level (8), [PLAIN value, padded to 4 bytes]
// The value is there when the definition level is the column's highest.

import { DECLINED, PUT_ROOM } from '../../compiler/writers/put.ts';
import { type BinaryWriter, compileRecordWriter } from '../../compiler/writers/record.ts';
import { hasFields, SCALAR_FIELD, storedType } from '../../core/columns.ts';
import { InputError } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import type { NameRules } from '../../core/names.ts';
import { type DataType, describeType, type ObjectType } from '../../core/types.ts';
import { writeInt32 } from '../binary.ts';
import { fieldsBySafeName } from '../schema-file.ts';
import { annotated, type Leaf, leafOf } from './leaves.ts';
import { binary, i32, struct, type ThriftFields, type ThriftValue } from './thrift.ts';

const MOST_COLUMNS = 2 ** 16;
const HIGHEST_LEVEL = 255;
/** For the header, a length and the padding too. */
const ENTRY_ROOM = PUT_ROOM + 12;
const REPETITION = { required: 0, optional: 1, repeated: 2 } as const;
const LIST = annotated(3, 3);
const PARQUET_NAMES: NameRules = { clean: (name) => name.toWellFormed() || '_' };

/** Where a node stands in the schema, and how many optional or repeated nodes lead to it. */
interface Position {
  readonly path: readonly string[];
  readonly definition: number;
  readonly repetition: number;
}

export interface ColumnLayout extends Position {
  readonly leaf: Leaf;
}

function headerOf(column: number, definition: number, repetition: number): number {
  return column | (definition << 16) | (repetition << 24);
}

/** A Master's Parquet schema, and the writer of its events. That writer's `level` is the repetition level. */
export class Layout {
  /** The SchemaElements, depth first. */
  readonly elements: ThriftValue[] = [];
  readonly columns: ColumnLayout[] = [];
  readonly write: BinaryWriter;
  readonly #name: string;

  constructor({ name, type }: MasterInfo) {
    this.#name = name;
    const root: Position = { path: [], definition: 0, repetition: 0 };
    this.elements.push(struct({ 4: binary('schema'), 5: i32(hasFields(type) ? type.fields.length : 1) }));
    if (!hasFields(type)) {
      this.write = this.#node(SCALAR_FIELD, type, root);
    } else if (type.nullable) {
      const write = this.#fields({ ...type, fields: type.fields.map((field) => ({ ...field, optional: true })) }, root);
      this.write = (out, value) => write(out, value ?? {}, 0);
    } else {
      this.write = this.#fields(type, root);
    }
    if (this.columns.length > MOST_COLUMNS || this.columns.some(({ definition }) => definition > HIGHEST_LEVEL)) {
      throw new InputError(`${name} is beyond Parquet's limits here: ${MOST_COLUMNS} columns, ${HIGHEST_LEVEL} levels`);
    }
  }

  #fields(type: ObjectType, position: Position): BinaryWriter {
    return compileRecordWriter(
      [...fieldsBySafeName(type, PARQUET_NAMES)].map(([name, field]) => ({
        name: field.name,
        write: this.#node(name, storedType(field), position),
      })),
    );
  }

  /** A writer of the entries that say "nothing here" in every column from `first` up to the last one so far. */
  #absence(first: number, definition: number): BinaryWriter {
    const end = this.columns.length;
    return (out, _value, repetition) => {
      for (let column = first; column < end; column++) writeInt32(out, headerOf(column, definition, repetition));
      return undefined;
    };
  }

  #node(name: string, type: DataType, outer: Position): BinaryWriter {
    const position = { ...outer, path: [...outer.path, name], definition: outer.definition + (type.nullable ? 1 : 0) };
    const declare = (fields: ThriftFields): void => {
      const repetition = type.nullable ? REPETITION.optional : REPETITION.required;
      this.elements.push(struct({ 3: i32(repetition), 4: binary(name), ...fields }));
    };
    const first = this.columns.length;
    let write: BinaryWriter;
    if (hasFields(type)) {
      declare({ 5: i32(type.fields.length) });
      write = this.#fields(type, position);
    } else if (type.kind === 'array') {
      declare({ 5: i32(1), ...LIST });
      write = this.#list(type.items, position);
    } else {
      const leaf = leafOf(type);
      declare({ 1: i32(leaf.physical), ...leaf.annotation });
      write = this.#column({ ...position, leaf }, type);
    }
    if (!type.nullable) return write;
    const writeNull = this.#absence(first, outer.definition);
    return (out, value, level) =>
      value === null || value === undefined ? writeNull(out, value, level) : write(out, value, level);
  }

  #list(items: DataType, { path, definition, repetition }: Position): BinaryWriter {
    this.elements.push(struct({ 3: i32(REPETITION.repeated), 4: binary('list'), 5: i32(1) }));
    const first = this.columns.length;
    const inner = { path: [...path, 'list'], definition: definition + 1, repetition: repetition + 1 };
    const writeItem = this.#node('element', items, inner);
    const writeEmpty = this.#absence(first, definition);
    return (out, value, level) => {
      const array = value as readonly unknown[];
      let misfit = array.length === 0 ? writeEmpty(out, value, level) : undefined;
      for (let i = 0; i < array.length && misfit === undefined; i++) {
        misfit = writeItem(out, array[i], i === 0 ? level : inner.repetition);
      }
      return misfit;
    };
  }

  #column(column: ColumnLayout, type: DataType): BinaryWriter {
    const index = this.columns.push(column) - 1;
    const { definition } = column;
    const { put, write } = column.leaf;
    const misfit = `${[this.#name, ...column.path].join('.')} does not fit its Parquet column of ${describeType(type)}`;
    return (out, value, level) => {
      out.reserve(ENTRY_ROOM);
      const { view, length: start } = out;
      view.setInt32(start, headerOf(index, definition, level), true);
      let end = put ? put(view, start + 4, value) : DECLINED;
      if (end === DECLINED) {
        out.length = start + 4;
        if (!write?.(out, value)) return misfit;
        out.reserve(4);
        end = out.length;
      }
      // The padding is never read.
      out.length = end + ((start - end) & 3);
      return undefined;
    };
  }
}
