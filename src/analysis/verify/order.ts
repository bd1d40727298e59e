// Which events arrived out of order. A lane is a sequence whose order a pipeline should keep: one key, or one source.
import type { Key } from '../../core/random.ts';
import { type Arrivals, NO_LANE, NONE } from './arrivals.ts';

const SLOTS = 2 ** 20;
const PROBES = 8;
const [TAG_HI, TAG_LO, LANE, LAST_RECORD, LAST_RANK] = [0, 1, 2, 3, 4];
const WORDS = 5;

/** The lanes that were seen lately. One that is forgotten starts anew, which may hide disorder but never invents it. */
export class Lanes {
  /** Those that have to be looked at closely. */
  readonly suspect = new Set<number>();
  /** Untouched pages cost no memory. */
  readonly #table = new Int32Array(SLOTS * WORDS);
  #count = NO_LANE;
  #at = 0;

  /** Makes that lane the one in hand, and gives its number. */
  seek({ hi, lo }: Key): number {
    const table = this.#table;
    for (let probe = 0; probe <= PROBES; probe++) {
      const at = ((lo + (probe < PROBES ? probe : hi & (PROBES - 1))) & (SLOTS - 1)) * WORDS;
      this.#at = at;
      if (table[at + LANE] === NO_LANE) break;
      if (table[at + TAG_HI] === hi && table[at + TAG_LO] === lo) return table[at + LANE];
    }
    table[this.#at + TAG_HI] = hi;
    table[this.#at + TAG_LO] = lo;
    table[this.#at + LANE] = ++this.#count;
    table[this.#at + LAST_RECORD] = NONE;
    table[this.#at + LAST_RANK] = NONE;
    return this.#count;
  }

  /** Notes the lane's next event that was sent on time. */
  follow(record: number, rank: number): void {
    const table = this.#table;
    if (record < table[this.#at + LAST_RECORD]) this.suspect.add(table[this.#at + LANE]);
    table[this.#at + LAST_RECORD] = record;
    table[this.#at + LAST_RANK] = rank;
  }

  /** Whether a held event arrived after one of its lane that was made later. */
  isOvertaken(record: number, rank: number): boolean {
    return record > this.#table[this.#at + LAST_RECORD] && rank < this.#table[this.#at + LAST_RANK];
  }
}

/** Marks a longest run of `ranks` that never falls. Of two neighbours that are swapped, the first is kept. */
export function longestInOrder(ranks: ArrayLike<number>): Uint8Array {
  const following = new Int32Array(ranks.length);
  // Of the runs of each length among the later items, the start of the one that starts highest.
  const starts = new Int32Array(ranks.length);
  let longest = 0;
  for (let i = ranks.length - 1; i >= 0; i--) {
    let [low, high] = [0, longest];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ranks[starts[middle]] >= ranks[i]) low = middle + 1;
      else high = middle;
    }
    following[i] = low > 0 ? starts[low - 1] : NONE;
    starts[low] = i;
    longest = Math.max(longest, low + 1);
  }
  const kept = new Uint8Array(ranks.length);
  for (let i = longest > 0 ? starts[longest - 1] : NONE; i !== NONE; i = following[i]) kept[i] = 1;
  return kept;
}

interface Misplaced {
  readonly record: number;
  /** A record that is in order, and on which side of it this one arrived. */
  readonly side: 'after' | 'before';
  readonly neighbour: number;
}

/** The fewest records without which each suspect lane would be in order. */
export function* misplacedIn(arrivals: Arrivals, suspect: ReadonlySet<number>): Iterable<Misplaced> {
  const byLane = new Map([...suspect].map((lane) => [lane, [] as number[]]));
  for (let record = 0; suspect.size > 0 && record < arrivals.count; record++) {
    byLane.get(arrivals.laneOf(record))?.push(record);
  }
  for (const records of byLane.values()) {
    const ranks = Int32Array.from(records, (record) => arrivals.rankOf(record));
    const kept = longestInOrder(ranks);
    for (let i = 0, previous = NONE, next = NONE; i < records.length; i++) {
      if (kept[i]) previous = i;
      else if (previous !== NONE && ranks[previous] > ranks[i]) {
        yield { record: records[i], side: 'after', neighbour: records[previous] };
      } else {
        if (next < i) next = kept.indexOf(1, i);
        yield { record: records[i], side: 'before', neighbour: records[next] };
      }
    }
  }
}
