import type { Pool } from '../compiler/pool.ts';
import type { Program } from '../compiler/program.ts';
import { entryOf } from '../core/collections.ts';
import { restore } from '../core/data/restore.ts';
import { InputError } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { conform } from '../generators/conform.ts';
import type { Change } from './settings.ts';

/** How many edits one Ref may have. */
export const MAX_EDITS = 100_000;

type Edit = Extract<Change, { op: 'edit' }>;

function apply({ position, row }: Edit, pool: Pool): void {
  if (row === null) pool.overlay.remove(position);
  else pool.overlay.put(position, row as Record<string, unknown>);
}

/** All that decides a Ref's generated rows, as far as an edit's position and shape depend on it. */
function fingerprint({ schema, pools }: Program, name: string): string {
  const records = schema.resolved.records as { name: string }[];
  return toJson([records.find((record) => record.name === name), pools.get(name)?.reader().type]);
}

/** The edits that the mock API has made to Refs. */
export class RefEdits {
  readonly #made = new Map<string, Edit[]>();

  /** Checks an edit, and gives the function that makes it. Throws an InputError. */
  prepare(edit: Edit, { pools }: Program): () => void {
    const { ref, position } = edit;
    const pool = pools.get(ref);
    if (pool?.definition.type !== 'Ref' || pool.fresh)
      throw new InputError(`there is no Ref with rows called "${ref}"`);
    const made = entryOf(this.#made, ref, () => []);
    const last = pool.size() - Number(edit.row === null);
    if (!Number.isInteger(position) || position < 0 || position > last)
      throw new InputError(`"${ref}" has no row ${position}`);
    if (made.length >= MAX_EDITS) throw new InputError(`a Ref may have ${MAX_EDITS} edits`);
    if (edit.row === null && pool.size() === 1 && pool.users.size > 0) {
      throw new InputError(`this is the last row of "${ref}", and ${[...pool.users].join(', ')} refer to it`);
    }
    if (edit.row === null && pool.sizeUsers.size > 0) {
      throw new InputError(
        `"${ref}" cannot lose a row: row() or 'unique' in ${[...pool.sizeUsers].join(', ')} needs them all`,
      );
    }
    const { type } = pool.reader();
    const checked = { ...edit, row: edit.row === null ? null : conform(restore(edit.row, type), type) };
    return () => {
      made.push(checked);
      apply(checked, pool);
    };
  }

  /** After a reload, a Ref that is as it was keeps its edits. */
  carryOver(older: Program, newer: Program): void {
    for (const [name, made] of this.#made) {
      const pool = newer.pools.get(name);
      if (pool && fingerprint(older, name) === fingerprint(newer, name)) for (const edit of made) apply(edit, pool);
      else this.#made.delete(name);
    }
  }
}
