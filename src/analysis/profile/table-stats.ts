import { SCALAR_FIELD } from '../../core/columns.ts';
import { isRecord } from '../../core/data/restore.ts';
import { InputError, type Place } from '../../core/errors.ts';
import { safeNames } from '../../core/names.ts';
import { keyOf, Random } from '../../core/random.ts';
import { ColumnStats } from './column-stats.ts';

/** Distributions and correlations are exact up to this many rows, and come from a uniform sample of it beyond. */
export const SAMPLE_ROWS = 50_000;
export const MAX_COLUMNS = 2000;

/** A place in the records, which may hold a value in one record and an object in another. */
interface Branch {
  readonly path: readonly string[];
  readonly fields: Map<string, Branch>;
  stats?: ColumnStats;
}

function statsUnder({ stats, fields }: Branch): ColumnStats[] {
  const own = stats && (stats.present > 0 || fields.size === 0) ? [stats] : [];
  return [...own, ...[...fields.values()].flatMap(statsUnder)];
}

/** The statistics of each column of a stream of records. Nested objects are flattened, and arrays stay whole. */
export class TableStats {
  rows = 0;
  readonly #root: Branch = { path: [], fields: new Map() };
  readonly #all: ColumnStats[] = [];
  readonly #random = Random.from(keyOf('sample'));

  /** `place` is where the record stands, for the error about too many columns. */
  add(record: unknown, place?: Place): void {
    const drawn = this.rows < SAMPLE_ROWS ? this.rows : this.#random.below(this.rows + 1);
    const slot = drawn < SAMPLE_ROWS ? drawn : undefined;
    if (slot !== undefined && slot < this.rows) {
      for (const { sample } of this.#all) if (slot < sample.length) sample[slot] = Number.NaN;
    }
    this.rows++;
    this.#visit(this.#root, record, slot);
    if (this.#all.length > MAX_COLUMNS) {
      throw new InputError(`the data has more than the limit of ${MAX_COLUMNS} columns; are ids used as keys?`, place);
    }
  }

  #visit(branch: Branch, value: unknown, slot: number | undefined): void {
    const record = isRecord(value) ? value : {};
    const names = Object.keys(record);
    if (names.length === 0) {
      if (!branch.stats) {
        branch.stats = new ColumnStats(branch.path);
        this.#all.push(branch.stats);
      }
      branch.stats.add(value, slot);
    }
    for (const name of names) {
      if (this.#all.length > MAX_COLUMNS) return;
      let inner = branch.fields.get(name);
      if (!inner) {
        inner = { path: [...branch.path, name], fields: new Map() };
        branch.fields.set(name, inner);
      }
      this.#visit(inner, record[name], slot);
    }
  }

  /** By dotted name, as in a CSV file. A field that a record lacks counts as null there. */
  columns(): Map<string, ColumnStats> {
    const columns = this.rows === 0 ? [] : statsUnder(this.#root);
    const dotted = columns.map(({ path }) => (path.length === 0 ? SCALAR_FIELD : path.join('.')));
    return new Map(safeNames(dotted, { clean: (name) => name }).map((name, i) => [name, columns[i]]));
  }
}
