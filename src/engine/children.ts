import { Frame } from '../compiler/frame.ts';
import { InputError } from '../core/errors.ts';
import { deriveKey } from '../core/random.ts';
import type { Flow, Track } from './flow.ts';
import { Heap } from './heap.ts';
import type { Producer } from './producer.ts';

/** How many children of one Master may wait for their time. */
const MAX_WAITING_CHILDREN = 5_000_000;

/** A child that is yet to be built. */
export interface Child {
  readonly time: number;
  readonly slot: number;
  readonly order: number;
  readonly source: number;
  readonly sourceRow: unknown;
  readonly seq: number;
  readonly item: number;
  readonly parent: unknown;
  /** A child belongs to the shard of its parent. */
  readonly owned: boolean;
}

/** The events of a Master with `per`, from the moment their parent is emitted until their own time. */
export class Children implements Track {
  next = Number.POSITIVE_INFINITY;
  readonly #producer: Producer;
  readonly #heap = new Heap<Child>((a, b) => (a.time - b.time || a.slot - b.slot || a.order - b.order) < 0);
  readonly #frame = new Frame();
  #made = 0;

  constructor(producer: Producer) {
    this.#producer = producer;
  }

  get isEmpty(): boolean {
    return this.#heap.size === 0;
  }

  spawn(parentFrame: Frame, parent: unknown, owned: boolean): void {
    const { master } = this.#producer;
    const { slot, source, sourceRow, elapsedMs } = parentFrame;
    const frame = this.#frame;
    frame.slot = slot;
    frame.source = source;
    frame.sourceRow = sourceRow;
    frame.elapsedMs = elapsedMs;
    frame.time = parentFrame.time;
    frame.index = parentFrame.index;
    frame.seq = parentFrame.seq;
    frame.parent = parent;
    deriveKey(frame, master.setting.key, source, frame.seq);
    const count = master.childCount?.(frame) ?? 1;
    if (this.#heap.size + count > MAX_WAITING_CHILDREN) {
      const mend = 'shorten the delay, or stagger the parents';
      throw new InputError(`more than ${MAX_WAITING_CHILDREN} children are waiting; ${mend}`, master.definition.place);
    }
    for (let item = 0; item < count; item++) {
      const seq = this.#producer.takeSeq(slot);
      frame.item = item;
      frame.seq = seq;
      deriveKey(frame, master.setting.key, source, seq);
      const time = elapsedMs + Math.round(master.childDelayMs?.(frame) ?? 0);
      this.#heap.push({ time, slot, order: this.#made++, source, sourceRow, seq, item, parent, owned });
      this.next = Math.min(this.next, time);
    }
  }

  run(flow: Flow): void {
    const now = this.next;
    do {
      const child = this.#heap.pop();
      this.next = this.#heap.size > 0 ? this.#heap.first.time : Number.POSITIVE_INFINITY;
      flow.budget--;
      this.#producer.tickChild(child);
    } while (flow.budget > 0 && this.next === now);
  }
}
