import { readdirSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Node } from '../core/document.ts';
import { InputError, type Place, Problems } from '../core/errors.ts';
import { DEFAULT_ROWS, scaled } from '../core/rows.ts';
import { readTextFile } from '../core/text.ts';
import { parseYaml } from '../core/yaml.ts';
import type { ImportContext, SchemaFile } from './importer.ts';

/** How many neighbouring files one schema may read. */
const MAX_FILES = 1000;

export interface ImportOptions {
  /** The format's name, in place of recognizing it. */
  readonly from?: string;
  readonly rows?: number;
  readonly scale?: number;
  readonly nullableRatio?: number;
  /** Each is `TABLE=FILE`. */
  readonly ref?: readonly string[];
  /** The path of an overrides file. */
  readonly overrides?: string;
  /** The path of a Spark Fluff functions file. */
  readonly functions?: string;
  /** False for a schema that came over the network, which may name no file. */
  readonly mayReadFiles?: boolean;
}

export function schemaFile(name: string, text: string): SchemaFile {
  let document: Node | undefined;
  return { name, text, document: () => (document ??= parseYaml(text, name)) };
}

export class Context implements ImportContext {
  readonly rows: number | undefined;
  readonly scale: number;
  readonly nullableRatio: number | undefined;
  readonly functionsFile: string | undefined;
  readonly warnings = new Problems();
  /** The neighbouring files that were read. */
  readonly files: string[] = [];
  readonly #mayReadFiles: boolean;
  readonly #given: readonly string[];

  constructor({ rows, scale = 1, nullableRatio, functions, ref = [], mayReadFiles = true }: ImportOptions) {
    this.rows = rows;
    this.scale = scale;
    this.nullableRatio = nullableRatio;
    this.#mayReadFiles = mayReadFiles;
    this.functionsFile = functions;
    this.#given = ref;
  }

  isGiven(table: string): boolean {
    return this.#given.some((pair) => pair.startsWith(`${table}=`));
  }

  rowCount(own = DEFAULT_ROWS): number {
    return scaled(this.rows ?? own, this.scale);
  }

  warn(message: string, place: Place): void {
    this.warnings.add(message, place);
  }

  readFile(name: string, place: Place): SchemaFile {
    const path = this.#locate(name, place);
    if (this.files.push(path) > MAX_FILES) throw new InputError(`a schema may read ${MAX_FILES} files in all`, place);
    return schemaFile(path, readTextFile(path, place));
  }

  listFolder(name: string, place: Place): string[] | undefined {
    const path = this.#locate(name, place);
    try {
      return readdirSync(path)
        .filter((entry) => statSync(join(path, entry), { throwIfNoEntry: false })?.isFile())
        .sort();
    } catch {
      return undefined;
    }
  }

  #locate(name: string, place: Place): string {
    if (!this.#mayReadFiles) throw new InputError('a schema sent over the network cannot name a file', place);
    return isAbsolute(name) ? name : join(dirname(place.file), name);
  }
}
