// The contract between a foreign format and the rest of Headwater. An importer only translates.
import type { Node } from '../core/document.ts';
import type { Place } from '../core/errors.ts';
import type { Table } from './tables.ts';

/** A schema file, before its format is known. */
export interface SchemaFile {
  /** Stands for the file in messages, and relative paths start from it. */
  readonly name: string;
  /** Decoded, with `\n` line ends. For a schema that was given as an object, its JSON. */
  readonly text: string;
  /** The text as one YAML or JSON document. Throws an InputError if it is none. */
  document(): Node;
}

export interface ImportContext {
  /** `--rows`, before `--scale`. */
  readonly rows?: number;
  /** `--scale`, or 1. Tables are scaled for the importer; it scales key cardinalities itself. */
  readonly scale: number;
  /** `--nullable-ratio`, from 0 to 1. It is applied for the importer to each field that is marked `nullable`. */
  readonly nullableRatio?: number;
  /** `--functions`, the file of a Spark Fluff schema's named functions. */
  readonly functionsFile?: string;
  /** Whether `--ref` takes this table from a file. */
  isGiven(table: string): boolean;
  /** How many rows a table gets whose format gives it `own`, once `--rows` and `--scale` are applied. */
  rowCount(own?: number): number;
  /** Says what was not honoured. To refuse instead, throw an InputError. */
  warn(message: string, place: Place): void;
  /** Reads a file that the schema names at `place`, relative to the file of that place. Throws an InputError. */
  readFile(name: string, place: Place): SchemaFile;
  /** The sorted names of the files in a folder, found as by `readFile`; undefined if there is no such folder. */
  listFolder(name: string, place: Place): string[] | undefined;
}

/** Where and how a format asks to be written. Flags beat it. */
export interface OutputDefaults {
  readonly format?: string;
  readonly path?: string;
  /** Sink URLs, in place of the two above, where tables go to different places. */
  readonly urls?: readonly string[];
}

/** A native schema in the making. */
export interface Translation {
  readonly tables: readonly Table[];
  /** The file's other native keys, such as `seed`, `locale` and `providers`. Expressions in them are `Expr`s. */
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly output?: OutputDefaults;
}

/** The part of an importer that is loaded on first use. */
export interface Translator {
  translate(file: SchemaFile, context: ImportContext): Translation | Promise<Translation>;
  /** What `convert --dialect NAME` prints in place of a native schema, by name. */
  readonly dialects?: Readonly<Record<string, (file: SchemaFile, context: ImportContext) => string>>;
}

export interface Importer {
  /** For `--from`. */
  readonly name: string;
  /** A cheap test of the content. `root` is undefined if the text is not one YAML or JSON document. */
  recognizes(root: Node | undefined, text: string): boolean;
  load(): Promise<Translator>;
}
