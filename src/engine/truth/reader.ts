import { fieldOf } from '../../core/columns.ts';
import { tryExactJson } from '../../core/data/exact-json.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import type { TimedChange } from '../settings.ts';
import {
  changeEntry,
  checkEntry,
  type End,
  endEntry,
  type Header,
  headerEntry,
  progressEntry,
  type Repeat,
  resumeEntry,
  TRUTH_VERSION,
} from './entries.ts';

/** What a truth log says of its run. The injections are left out, since making the run again gives them. */
export interface TruthLog {
  readonly name: string;
  readonly header: Header;
  readonly changes: readonly TimedChange[];
  readonly repeats: readonly Repeat[];
  /** Absent if the run was killed or is still going. */
  readonly end: End | undefined;
  /** The event time up to which the run is known to have come. */
  readonly reached: number;
  /** How many events, from the first, are known to have reached every sink. */
  readonly acknowledged: number;
  /** How many injections and changes it holds. */
  readonly steps: number;
}

/** Takes the lines of one log in order, in bounded memory. */
export class TruthReader {
  readonly #name: string;
  readonly #changes: TimedChange[] = [];
  readonly #repeats: Repeat[] = [];
  #header: Header | undefined;
  #end: End | undefined;
  #reached = Number.NEGATIVE_INFINITY;
  #acknowledged = 0;
  #steps = 0;
  #line = 0;
  /** Only the last line may be cut short, so this is thrown once another follows. */
  #damage: InputError | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  /** Throws an InputError. */
  add(text: string): void {
    const place = { file: this.#name, line: ++this.#line };
    if (text.trim() === '') return;
    if (this.#damage) throw this.#damage;
    const entry = tryExactJson(text);
    if (!this.#header) this.#header = readHeader(entry, text, place);
    else if (typeof entry === 'object' && entry !== null) this.#take(entry, place);
    else this.#damage = new InputError(`expected a JSON object, found ${show(text)}`, place);
  }

  finish(): TruthLog {
    const header = this.#header;
    if (!header) throw new InputError('this is empty; expected a log written by --truth', { file: this.#name });
    return {
      ...{ name: this.#name, header, changes: this.#changes, repeats: this.#repeats, end: this.#end },
      ...{ acknowledged: this.#acknowledged, steps: this.#steps },
      reached: Math.max(this.#reached, Date.parse(header.start)),
    };
  }

  #take(entry: object, place: Place): void {
    const type = fieldOf(entry, 'type');
    if (fieldOf(entry, 'kind') !== undefined) {
      this.#steps++;
      this.#reach(Number(fieldOf(entry, 'time')) + 1);
    } else if (type === 'change') {
      this.#takeChange(entry, place);
    } else if (type === 'progress' || type === 'end') {
      const { time, acknowledged } = checkEntry(progressEntry, entry, place);
      this.#reach(time);
      this.#acknowledged = Math.max(this.#acknowledged, acknowledged);
      if (type === 'end') this.#end = checkEntry(endEntry, entry, place);
    } else if (type === 'resume') {
      const repeat = checkEntry(resumeEntry, entry, place);
      this.#repeats.push(repeat);
      this.#acknowledged = Math.max(this.#acknowledged, repeat.from);
      this.#end = undefined;
    } else if (type === 'header') {
      if (toJson(checkEntry(headerEntry, entry, place)) === toJson(this.#header)) return;
      throw new InputError('the log of another run begins here; keep each run and shard in a log of its own', place);
    } else if (typeof type !== 'string') {
      throw new InputError(`expected a line with a "kind" or a "type", found ${show(entry)}`, place);
    }
  }

  #takeChange(entry: object, place: Place): void {
    const { number, time, change } = checkEntry(changeEntry, entry, place);
    const changes = this.#changes;
    if (number < changes.length) return;
    if (number > changes.length) throw new InputError(`change ${changes.length} is missing before this line`, place);
    if (time < (changes.at(-1)?.time ?? Date.parse(this.#header?.start ?? ''))) {
      throw new InputError('this change is earlier than the start, or than the change before it', place);
    }
    changes.push({ time, change });
    this.#steps++;
    this.#reach(time);
  }

  #reach(time: number): void {
    if (time > this.#reached) this.#reached = time;
  }
}

function readHeader(entry: unknown, text: string, place: Place): Header {
  if (fieldOf(entry, 'type') !== 'header') {
    throw new InputError(`expected the header of a log written by --truth, found ${show(text)}`, place);
  }
  const version = fieldOf(entry, 'version');
  if (version !== TRUTH_VERSION) {
    const known = `this Headwater reads version ${TRUTH_VERSION}; use the one that wrote it`;
    throw new InputError(`the log has version ${show(version)}, and ${known}`, place);
  }
  return checkEntry(headerEntry, entry, place);
}
