import { accessSync, constants, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { fieldOf } from '../core/columns.ts';
import { tryExactJson } from '../core/data/exact-json.ts';
import { InputError } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { readTextFile, writing } from '../core/text.ts';
import type { TimedChange } from '../engine/settings.ts';
import {
  checkEntry,
  count,
  ending,
  type Header,
  headerEntry,
  type Repeat,
  resumeEntry,
  timedChange,
} from '../engine/truth/entries.ts';

const PLACE = { file: '--checkpoint' };
const MAX_CHECKPOINT_BYTES = 2 ** 28;

/** A point in a run: how many events have gone out, and the event time in milliseconds since the start. */
const mark = z.object({ sent: count, elapsedMs: count });

const standing = z.object({
  /** All events before this position have reached every sink. */
  acknowledged: count,
  /** Nothing past this has gone out. It is stored before it is needed, so it may be somewhat ahead. */
  bound: mark,
  /** How many injections and changes the truth log has stored. */
  truthSteps: count,
  /** Set once the run has made its last event. */
  ending: ending.optional(),
  finished: z.boolean(),
});

const checkpoint = standing.extend({
  type: z.literal('checkpoint'),
  repeats: z.array(resumeEntry),
  changes: z.array(timedChange),
  header: headerEntry,
});

export type Mark = z.output<typeof mark>;
type Standing = z.output<typeof standing>;
export type Checkpoint = z.output<typeof checkpoint>;

/** Undefined if there is no such file yet. Throws an InputError. */
export function readCheckpoint(path: string): Checkpoint | undefined {
  const text = existsSync(path) ? readTextFile(path, PLACE, MAX_CHECKPOINT_BYTES) : '';
  if (text === '') return undefined;
  const value = tryExactJson(text);
  if (fieldOf(value, 'type') === 'checkpoint') return checkEntry(checkpoint, value, { file: path });
  throw new InputError(`${path} is not a checkpoint; name another file, or remove this one`, PLACE);
}

/** Replaces the file as a whole, so that a kill at any moment leaves the old state or the new. */
export class CheckpointFile {
  readonly #path: string;
  /** These seldom change and may be large, so they are kept as text. */
  readonly #fixed: string;
  readonly #changes: string[];
  #savedHead = '';

  /** Writes nothing yet. Throws an InputError if it could not. */
  constructor(path: string, header: Header, repeats: readonly Repeat[], changes: readonly TimedChange[]) {
    this.#path = path;
    this.#fixed = `"repeats":${toJson(repeats)},"header":${toJson(header)}`;
    this.#changes = changes.map(toJson);
    writing(this.#path, PLACE, () => {
      mkdirSync(dirname(path), { recursive: true });
      accessSync(dirname(path), constants.W_OK);
    });
  }

  /** The next `save` stores it. */
  addChange(change: TimedChange): void {
    this.#changes.push(toJson(change));
    this.#savedHead = '';
  }

  save(standing: Standing): void {
    const head = toJson({ type: 'checkpoint', ...standing }).slice(0, -1);
    if (head === this.#savedHead) return;
    const temporary = `${this.#path}.new`;
    writing(this.#path, PLACE, () => {
      writeFileSync(temporary, `${head},"changes":[${this.#changes.join(',')}],${this.#fixed}}\n`, { flush: true });
      renameSync(temporary, this.#path);
    });
    this.#savedHead = head;
  }
}
