import { InputError } from '../errors.ts';

/** The most characters in one row or record of a data file. */
export const MAX_RECORD_LENGTH = 16 * 2 ** 20;

/** Cuts text that arrives in pieces into records, and holds only the unfinished one. */
export abstract class Splitter<Item> {
  protected readonly file: string;
  /** The line on which the next record starts. */
  protected line = 1;
  #held = '';
  #rescanLength = 0;

  constructor(file: string) {
    this.file = file;
  }

  /** Adds the whole records in `text` to `items`, and returns how many characters they took. */
  protected abstract scan(text: string, isLast: boolean, items: Item[]): number;

  /** The records of a whole text, as its pieces come. */
  async *split(text: AsyncIterable<string>): AsyncIterable<Item[]> {
    for await (const piece of text) yield this.push(piece, false);
    yield this.push('', true);
  }

  /** The records that `piece` completes. */
  push(piece: string, isLast: boolean): Item[] {
    const items: Item[] = [];
    this.#held += piece;
    if (!isLast && this.#held.length < this.#rescanLength) return items;
    this.#held = this.#held.slice(this.scan(this.#held, isLast, items));
    if (this.#held.length > MAX_RECORD_LENGTH) {
      throw new InputError(
        `the record that starts here is longer than the limit of ${MAX_RECORD_LENGTH} characters; is a quote or a bracket left open?`,
        { file: this.file, line: this.line },
      );
    }
    // A long record is scanned again only when it has doubled, which keeps the work linear.
    this.#rescanLength = Math.min(this.#held.length * 2, MAX_RECORD_LENGTH);
    return items;
  }
}

export function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
