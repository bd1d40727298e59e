import { type Batch, isUnwritten } from '../../core/batch.ts';
import { joinRuns, runsOf } from '../../core/batch-parts.ts';
import type { Receipt } from '../../core/sink.ts';

/** Some events of a receipt. A document may keep many for long, so they are small and hold no batch. */
export interface Claim {
  readonly receipt: Receipt;
  readonly start: number;
  readonly end: number;
  /** A bit for each event from `start`, if not all of them are meant. */
  readonly bits?: Uint8Array;
}

export function settle({ receipt, start, end, bits }: Claim, outcome: 'deliver' | 'drop'): void {
  if (!bits) {
    receipt[outcome](start, end);
    return;
  }
  for (let i = 0; i < end - start; i++) if (bits[i >> 3] & (1 << (i & 7))) receipt[outcome](start + i);
}

/** The events of a batch that go to one series of documents, as a batch of their own. */
export class Share {
  readonly master: number | undefined;
  readonly batch: Batch;
  readonly #receipt: Receipt;
  /** Where each event stands in the receipt's batch, if that is another. */
  readonly #indexes: number[] | undefined;

  /** `takesAll` says that every event of `whole` belongs to this share. */
  constructor(whole: Batch, receipt: Receipt, master: number | undefined, takesAll: boolean) {
    this.master = master;
    this.#receipt = receipt;
    if (takesAll) {
      this.batch = whole;
      return;
    }
    const runs = runsOf(whole, (i) => !isUnwritten(whole, i) && (master ?? whole.masters[i]) === whole.masters[i]);
    this.batch = joinRuns(runs);
    this.#indexes = [];
    for (const { start, end } of runs) for (let i = start; i < end; i++) this.#indexes.push(i);
  }

  /** The events of `batch` from `from` up to `to`, of which there is at least one. */
  claim(from: number, to: number): Claim {
    const receipt = this.#receipt;
    const indexes = this.#indexes;
    if (!indexes) return { receipt, start: from, end: to };
    const [start, end] = [indexes[from], indexes[to - 1] + 1];
    const bits = new Uint8Array(Math.ceil((end - start) / 8));
    for (let i = from; i < to; i++) bits[(indexes[i] - start) >> 3] |= 1 << ((indexes[i] - start) & 7);
    return { receipt, start, end, bits };
  }
}

/** Divides a batch among the series. Tombstones are dropped where the format cannot write them. */
export function sharesOf(batch: Batch, receipt: Receipt, splitsMasters: boolean): Share[] {
  const masters: number[] = [];
  let allWritten = true;
  for (let i = 0, last = -1; i < batch.count; i++) {
    if (isUnwritten(batch, i)) {
      receipt.drop(i);
      allWritten = false;
    } else if (batch.masters[i] !== last) {
      last = batch.masters[i];
      masters[last] = last;
    }
  }
  if (masters.length === 0) return [];
  const series = splitsMasters ? Object.values(masters) : [undefined];
  return series.map((master) => new Share(batch, receipt, master, allWritten && series.length === 1));
}
