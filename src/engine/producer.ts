import { Frame } from '../compiler/frame.ts';
import type { Recomputer } from '../compiler/history.ts';
import type { Master } from '../compiler/master.ts';
import { Event } from '../core/event.ts';
import { deriveKey } from '../core/random.ts';
import type { Child, Children } from './children.ts';
import type { Rule } from './faults/rule.ts';
import type { FaultStage } from './faults/stage.ts';
import { type Fleet, type FleetListener, withRoom } from './fleet.ts';
import type { Flow } from './flow.ts';
import type { Grid, Ticker } from './grid.ts';
import { DEFAULT_INTERVAL_MS } from './settings.ts';

/** Makes the events of one Master, when its track says so. It outlives a reload, and with it each source's place. */
export class Producer implements Ticker, FleetListener {
  master: Master;
  fleet: Fleet;
  /** The tracks of the Masters that have this one as their parent. */
  children: Children[] = [];
  /** Set for a Master with `per`. */
  lineage: { readonly parent: Producer; readonly waiting: Children } | undefined;
  rules: readonly Rule[] = [];
  /** How many events it has made, over all shards. */
  count = 0;
  /** What the Master's `interval` expression gave at the last tick. */
  nextIntervalMs = DEFAULT_INTERVAL_MS;
  /** It needs an event of another Master that will never come. */
  starved = false;
  readonly #flow: Flow;
  readonly #faults: FaultStage;
  readonly #frame = new Frame();
  readonly #event = new Event();
  #seqs = new Float64Array(0);
  #prevs: unknown[] = [];
  #limit = Number.POSITIVE_INFINITY;

  constructor(master: Master, fleet: Fleet, masterIndex: number, flow: Flow, faults: FaultStage) {
    this.master = master;
    this.fleet = fleet;
    this.#event.master = masterIndex;
    this.#flow = flow;
    this.#faults = faults;
    this.adopt(master, fleet);
  }

  get masterIndex(): number {
    return this.#event.master;
  }

  get finished(): boolean {
    return this.count >= this.#limit || this.starved;
  }

  /** It will make no more events, unless a live change gives it more to do. */
  get complete(): boolean {
    const { lineage } = this;
    const complete = lineage ? lineage.waiting.isEmpty && lineage.parent.complete : this.finished || this.fleet.extinct;
    this.master.setting.state.history.closed = complete;
    return complete;
  }

  /** Goes on with a newly compiled Master. Past events are dropped if its fields could no longer read them. */
  adopt(master: Master, fleet: Fleet): void {
    const [before, after] = [this.master.rowType, master.rowType];
    if (JSON.stringify(before) !== JSON.stringify(after)) {
      master.setting.state.history.forget();
      const fieldsOf = (type: typeof before) =>
        type.kind === 'object' ? [...type.fields, ...(type.hidden ?? [])] : [];
      const older = new Map(fieldsOf(before).map(({ name, type }) => [name, JSON.stringify(type)]));
      const kept = fieldsOf(after).every(({ name, type }) =>
        [undefined, JSON.stringify(type)].includes(older.get(name)),
      );
      if (!kept || older.size === 0 || master.present) this.#prevs = [];
    }
    this.master = master;
    this.fleet = fleet;
    this.starved = false;
    this.#limit = master.count ?? Number.POSITIVE_INFINITY;
  }

  /** The `$seq` that the source's next tick will have. */
  seqAt(slot: number): number {
    return this.#seqs[slot] ?? 0;
  }

  replaced(slot: number): void {
    // Grandchildren of the old source may still come, so their numbers go on, and no id repeats.
    if (slot < this.#seqs.length && !this.lineage?.parent.lineage) this.#seqs[slot] = 0;
    this.forget(slot);
  }

  /** Drops what the Master remembers of a source: `$prev`, walks, counters and states. */
  forget(slot: number): void {
    if (slot < this.#prevs.length) this.#prevs[slot] = undefined;
    this.master.setting.state.reset(slot);
  }

  takeSeq(slot: number): number {
    if (slot >= this.#seqs.length) this.#seqs = withRoom(this.#seqs, this.fleet.size);
    return this.#seqs[slot]++;
  }

  tick(slot: number, now: number): void {
    if (!this.#isReady()) return;
    const { fleet } = this;
    const flow = this.#flow;
    const seq = this.takeSeq(slot);
    const owned =
      !flow.isDivided ||
      (this.#isSplitByIndex() ? flow.owns(this.count, this.#limit) : flow.owns(slot, fleet.declared));
    if ((owned && (flow.startMs + now >= flow.since || this.#leavesTrace())) || this.#isNeededByAll())
      this.#produce(this.#place(slot, fleet.indexAt(slot), fleet.rowAt(slot), seq, now), owned);
    else this.#count(undefined);
  }

  tickChild({ slot, source, sourceRow, seq, time, item, parent, owned }: Child): void {
    if (!this.#isReady()) return;
    const frame = this.#place(slot, source, sourceRow, seq, time);
    frame.item = item;
    frame.parent = parent;
    if (owned || this.#isNeededByAll()) this.#produce(frame, owned);
    else this.#count(undefined);
  }

  /** Works out past events from their numbers. It holds while every source ticks in every round of `grid`. */
  recomputer(grid: Grid): Recomputer {
    const { master, fleet } = this;
    const frame = new Frame();
    frame.past = true;
    const elapsedMsAt = (index: number): number => grid.timeOf(Math.floor(index / fleet.size), index % fleet.size);
    const rowAt = (index: number): unknown => {
      frame.index = index;
      frame.source = index % fleet.size;
      frame.seq = Math.floor(index / fleet.size);
      frame.sourceRow = fleet.rowAt(frame.source);
      frame.elapsedMs = elapsedMsAt(index);
      frame.time = this.#flow.startMs + frame.elapsedMs;
      deriveKey(frame, master.setting.key, frame.source, frame.seq);
      return master.build(frame);
    };
    return { rowAt, elapsedMsAt };
  }

  #isReady(): boolean {
    const { waits } = this.master.needs;
    for (let i = 0; i < waits.length; i++) {
      const { history, cursor } = waits[i];
      if (history.count > Math.max(history.first, cursor?.next ?? 0)) continue;
      this.starved = history.closed && !this.lineage;
      return false;
    }
    return true;
  }

  /** Whether an event that is not sent can still change what is. */
  #leavesTrace(): boolean {
    const { needs } = this.master;
    return needs.prev || needs.cells || this.rules.some(({ fault }) => fault.kind !== 'anomaly');
  }

  /** One source is shared out by blocks of events. */
  #isSplitByIndex(): boolean {
    return this.fleet.declared === 1;
  }

  /** Whether a shard must build the events of other shards too, because its own depend on them. */
  #isNeededByAll(): boolean {
    const { master, rules } = this;
    const { needs } = master;
    if (master.when || master.until || master.deletes || master.intervalMs || needs.shared) return true;
    if (this.children.length > 0 || (master.referenced && master.setting.state.history.keepsRows)) return true;
    if (rules.length > 0 && rules.some(({ fault }) => fault.kind === 'reboot')) return true;
    return this.#isSplitByIndex() && (needs.prev || needs.cells || rules.some(({ stateful }) => stateful));
  }

  #place(slot: number, source: number, sourceRow: unknown, seq: number, now: number): Frame {
    const frame = this.#frame;
    const { master } = this;
    frame.slot = slot;
    frame.source = source;
    frame.sourceRow = sourceRow;
    frame.seq = seq;
    frame.index = this.count;
    frame.elapsedMs = now;
    frame.time = this.#flow.startMs + now;
    if (master.needs.prev) frame.prev = this.#prevs[slot] ?? null;
    deriveKey(frame, master.setting.key, source, seq);
    return frame;
  }

  /** Gives the event's ordinal. */
  #count(row: unknown): number {
    const { master } = this;
    this.count++;
    if (master.referenced) {
      master.setting.state.history.add(row);
      master.setting.state.history.closed = this.finished;
    }
    return this.#flow.takeOrdinal();
  }

  #produce(frame: Frame, owned: boolean): void {
    const { master } = this;
    const { slot } = frame;
    if (master.deletes) frame.deletes = frame.prev !== null && master.deletes(frame);
    const row = frame.deletes ? frame.prev : master.build(frame);
    const emits = master.when === undefined || Boolean(master.when(frame, row));
    const ends = (frame.deletes && emits) || (master.until !== undefined && Boolean(master.until(frame, row)));
    if (master.intervalMs) this.nextIntervalMs = master.intervalMs(frame, row);
    if (emits) {
      if (master.needs.prev) {
        while (this.#prevs.length < slot) this.#prevs.push(undefined);
        this.#prevs[slot] = row;
      }
      for (let i = 0; i < this.children.length; i++) this.children[i].spawn(frame, row, owned);
      this.#emit(frame, row, owned);
    }
    // A late child must not end the source that has replaced its own.
    if (ends && frame.source === this.fleet.indexAt(slot)) this.fleet.end(slot, frame.elapsedMs);
  }

  #emit(frame: Frame, row: unknown, owned: boolean): void {
    const { master } = this;
    const flow = this.#flow;
    const event = this.#event;
    event.ordinal = this.#count(row);
    event.source = frame.source;
    event.seq = frame.seq;
    event.time = frame.time;
    event.sentAt = frame.time;
    event.value = master.present ? master.present(frame, row) : row;
    event.key = master.key ? master.key(frame, row) : master.info.keyed ? frame.source : null;
    event.headers = master.headers?.(frame, row);
    const counts = owned && frame.time >= flow.since;
    if (counts) flow.generated++;
    if (this.rules.length > 0) this.#faults.process(event, frame, row, owned, this);
    else if (owned) flow.send(event);
    if (owned && frame.deletes && master.info.tombstones) {
      if (counts) flow.generated++;
      this.#faults.follow(Object.assign(new Event(), event, { seq: frame.seq + 1, value: null, tombstone: true }));
    }
  }
}
