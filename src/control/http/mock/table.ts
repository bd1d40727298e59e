// One Ref as a table with ids. An edit is a change to the run like any other, so a truth log can replay it.
import { randomUUID } from 'node:crypto';
import { fieldOf } from '../../../core/columns.ts';
import { parseExactJson } from '../../../core/data/exact-json.ts';
import { InputError, show } from '../../../core/errors.ts';
import { toJson, toText } from '../../../core/json.ts';
import { formatDuration } from '../../../core/units.ts';
import type { Controls } from '../../controls.ts';
import { ConflictError, NotFoundError } from '../../errors.ts';
import { HttpError } from '../failure.ts';
import { fieldPlace } from '../fields.ts';
import { fitRow, patched } from './fit.ts';
import { type Row, type Rows, SEARCH_LIMIT_MS, SMALL_REF_ROWS } from './rows.ts';

/** Positions move when a row is removed, so the caller must let one call end before it makes the next. */
export class Table {
  readonly #rows: Rows;
  readonly #controls: Controls;
  readonly #name: string;
  readonly #key: string;

  constructor(rows: Rows, controls: Controls) {
    const { name } = rows.pool.definition;
    if (rows.pool.fresh)
      throw new ConflictError(`"${name}" is drawn afresh at each use; give it a "count" to have rows with ids`);
    if (!rows.id) throw new ConflictError(`"${name}" has no field that could be its id`);
    this.#rows = rows;
    this.#controls = controls;
    this.#name = name;
    this.#key = rows.id.name;
  }

  idOf(row: Row): string {
    return toText(fieldOf(row, this.#key));
  }

  async get(id: string): Promise<Row> {
    return this.#rows.at(await this.#positionOf(id));
  }

  async add(given: Row): Promise<Row> {
    const rows = this.#rows;
    const row = fitRow(
      Object.hasOwn(given, this.#key) ? given : { ...given, [this.#key]: await this.#newId() },
      rows.type,
    );
    const id = this.idOf(row);
    if (typeof (await rows.find(id)) === 'number') {
      throw new ConflictError(
        `"${this.#name}" has a row with ${this.#key} ${show(id)} already; PUT replaces it`,
        fieldPlace([this.#key]),
      );
    }
    await this.#edit(rows.size, row);
    rows.remember(rows.size - 1);
    return row;
  }

  /** With `partly`, the fields that `given` lacks stay as they are. */
  async replace(id: string, given: Row, partly: boolean): Promise<Row> {
    const position = await this.#positionOf(id);
    const older = parseExactJson(toJson(this.#rows.at(position))) as Row;
    const row = fitRow(partly ? patched(older, given) : { [this.#key]: older[this.#key], ...given }, this.#rows.type);
    if (this.idOf(row) !== id) {
      throw new InputError(
        `the id cannot change: expected ${id}, found ${show(row[this.#key])}`,
        fieldPlace([this.#key]),
      );
    }
    await this.#edit(position, row);
    return row;
  }

  async remove(id: string): Promise<Row> {
    const position = await this.#positionOf(id);
    const row = this.#rows.at(position);
    await this.#edit(position, null);
    this.#rows.forget(position);
    return row;
  }

  async #positionOf(id: string): Promise<number> {
    const found = await this.#rows.find(id);
    if (typeof found === 'number') return found;
    const lack = `row of "${this.#name}" with ${this.#key} ${show(id)}`;
    if (found === 'absent') throw new NotFoundError(`there is no ${lack}`, fieldPlace([this.#key]));
    const mend = 'in a Ref this large, use ids that rise, such as $index + 1';
    throw new HttpError(422, `found no ${lack} in ${formatDuration(SEARCH_LIMIT_MS)}; ${mend}`);
  }

  /** One more than the highest of the last rows' ids, or a UUID for text. Other kinds of id must be given. */
  async #newId(): Promise<unknown> {
    const rows = this.#rows;
    const kind = rows.id?.type.kind;
    if (kind !== 'int' && kind !== 'int64') return kind === 'string' ? randomUUID() : undefined;
    let highest = 0n;
    await rows.scan(Math.max(0, rows.size - SMALL_REF_ROWS), (position) => {
      const id = rows.idAt(position);
      if (/^\d+$/.test(id) && BigInt(id) > highest) highest = BigInt(id);
      return true;
    });
    return parseExactJson(String(highest + 1n));
  }

  async #edit(position: number, row: Row | null): Promise<void> {
    const ref = this.#name;
    await this.#controls.runner.steer((simulation) => {
      if (simulation.program.pools.get(ref) !== this.#rows.pool)
        throw new ConflictError('the schema changed meanwhile; try again');
      try {
        return simulation.prepare({ op: 'edit', ref, position, row });
      } catch (error) {
        throw error instanceof InputError ? new ConflictError(error.problems) : error;
      }
    });
  }
}
