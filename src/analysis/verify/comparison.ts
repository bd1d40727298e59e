// Sets the events that were sent against the records that arrived.

import { cellText } from '../../compiler/writers/csv.ts';
import { entryOf } from '../../core/collections.ts';
import { type Column, columnsOf, valueAt } from '../../core/columns.ts';
import { type Event, eventId, type MasterInfo } from '../../core/event.ts';
import { deriveKey } from '../../core/random.ts';
import type { Injection } from '../../engine/flow.ts';
import type { TruthLog } from '../../engine/truth/reader.ts';
import { NO_LANE, NONE } from './arrivals.ts';
import { Findings, findingsFor } from './findings.ts';
import { Fingerprint } from './fingerprint.ts';
import { BY_CONTENT, type Identity, UNREADABLE } from './identity.ts';
import { Lanes, misplacedIn } from './order.ts';
import type { Received } from './received.ts';

const SORTS = ['missing', 'duplicated', 'outOfOrder', 'changed'] as const;
type Sort = (typeof SORTS)[number];
/** The kinds of injection that leave an event's content as it is. */
const DELIVERY_KINDS: readonly string[] = ['drop', 'offline', 'duplicate', 'burst', 'late', 'reboot', 'failure'];
/** Past the log of a killed run, the search ends when this many events in a row have not arrived. */
const LOOK_AHEAD = 200_000;

export interface Expectations {
  readonly deduplicated: boolean;
  readonly ordered: boolean;
  readonly anyOrder: boolean;
  /** How many findings of each sort are listed. */
  readonly limit: number;
}

/** An event whose content more records have than it accounts for. */
interface Twin {
  readonly id: string;
  times: number;
  /** How many more a resume may have sent. */
  spare: number;
}

export class Comparison {
  readonly injected: Record<Sort, Findings>;
  readonly unexplained: Record<Sort | 'unknown', Findings>;
  /** Events that a resume sent once more. */
  readonly repeated: Findings;
  /** Distinct events that should have arrived. */
  expected = 0;
  /** The Masters of which an event did. */
  readonly heardFrom = new Set<string>();
  readonly #received: Received;
  readonly #identity: Identity;
  readonly #expectations: Expectations;
  readonly #lanes = new Lanes();
  readonly #laneKey = new Fingerprint();
  readonly #tables = new Map<MasterInfo, { columns: Column[]; names: (string | undefined)[] }>();
  readonly #twins = new Map<string, Twin>();
  /** By lane: events that a killed run may never have sent, until a later one of the lane arrives. */
  readonly #inDoubt = new Map<number, string[]>();
  /** By id: how far a fault has moved the time of an event that is yet to go out. */
  readonly #skews = new Map<string, number>();
  /** How many records may be the halves of events that were cut short. */
  #halves = 0;
  #missesInARow = 0;
  #lastChanged: string | undefined;
  #log: TruthLog | undefined;
  // The event in hand. Its copies follow it directly, and it is judged after the last.
  #master: MasterInfo | undefined;
  readonly #sent = { source: 0, seq: 0, rank: 0, lane: NO_LANE, copies: 0, repeats: 0 };
  readonly #is = { held: false, cut: false, certain: true };

  constructor(received: Received, identity: Identity, expectations: Expectations) {
    this.#received = received;
    this.#identity = identity;
    this.#expectations = expectations;
    this.injected = findingsFor(SORTS, expectations.limit);
    this.unexplained = findingsFor([...SORTS, 'unknown'], expectations.limit);
    this.repeated = new Findings(expectations.limit);
  }

  /** Whether the event that was judged last has arrived, or must have been sent. */
  get isConfirmed(): boolean {
    return this.#missesInARow === 0;
  }

  get wantsMore(): boolean {
    return this.#received.arrivals.left > 0 && this.#missesInARow < LOOK_AHEAD;
  }

  /** Goes on to the events of another log. */
  turnTo(log: TruthLog | undefined): void {
    this.#judge();
    this.#log = log;
    this.#missesInARow = 0;
    if (log && !log.end) this.#halves++;
  }

  noteInjection({ kind, id, outcome }: Injection): void {
    if (kind === 'drop' || outcome === 'dropped') this.injected.missing.add({ id });
    if (DELIVERY_KINDS.includes(kind) || id === this.#lastChanged) return;
    this.#lastChanged = id;
    this.injected.changed.add({ id });
  }

  /** Must come before `noteSent` of the same event. */
  noteSkew({ id = '', original, value }: Injection): void {
    this.#skews.set(id, (this.#skews.get(id) ?? 0) + Number(value) - Number(original));
  }

  noteSent(event: Event, master: MasterInfo, position: number): void {
    const log = this.#log as TruthLog;
    const sent = this.#sent;
    if (event.tombstone && !this.#received.hasTombstones) return;
    if (master !== this.#master || event.source !== sent.source || event.seq !== sent.seq) {
      this.#judge();
      this.#master = master;
      sent.source = event.source;
      sent.seq = event.seq;
      sent.rank = event.ordinal;
      sent.copies = 0;
      sent.repeats = 0;
      sent.lane = this.#laneOf(event, log);
      const skewMs = this.#skews.size > 0 ? this.#takeSkew() : 0;
      this.#is.held = event.sentAt > event.time - skewMs;
      // A pipeline that sorts by time cannot know where an event with a wrong clock belongs.
      if (skewMs !== 0 && this.#expectations.ordered) sent.lane = NO_LANE;
      this.#is.cut = event.keptFraction < 1;
      this.#is.certain = log.end !== undefined || position < log.acknowledged;
      this.#identify(event, master);
    }
    sent.copies++;
    for (const { from, to } of log.repeats) if (position >= from && position < to) sent.repeats++;
  }

  /** Judges the order, and the records that no event accounts for. */
  finish(): void {
    const { arrivals } = this.#received;
    const idOf = (record: number): string => this.#identity.unpack(arrivals.highOf(record), arrivals.lowOf(record));
    this.turnTo(undefined);
    for (const { record, side, neighbour } of misplacedIn(arrivals, this.#lanes.suspect)) {
      this.unexplained.outOfOrder.add({ id: idOf(record), [side]: idOf(neighbour) });
    }
    const doubled = new Set<Twin>();
    for (let record = 0; record < arrivals.count; record++) {
      if (arrivals.isPlaced(record)) continue;
      const high = arrivals.highOf(record);
      const twin = high === BY_CONTENT && this.#twins.get(`${arrivals.lowOf(record)} ${arrivals.contentOf(record)}`);
      const mayBeHalf = high === UNREADABLE || (high === BY_CONTENT && this.#received.form === 'CSV');
      if (twin) {
        doubled.add(twin);
        twin.times++;
        twin.spare--;
      } else if (!mayBeHalf || this.#halves-- <= 0) {
        const id = high === UNREADABLE || high === BY_CONTENT ? undefined : idOf(record);
        this.unexplained.unknown.add({ id, record: record + 1, unreadable: high === UNREADABLE || undefined });
      }
    }
    for (const { id, times, spare } of doubled)
      (spare < 0 ? this.unexplained.duplicated : this.repeated).add({ id, times });
  }

  get #id(): string {
    return eventId(this.#master?.name ?? '', this.#sent.source, this.#sent.seq);
  }

  #takeSkew(): number {
    const id = this.#id;
    const skewMs = this.#skews.get(id) ?? 0;
    this.#skews.delete(id);
    return skewMs;
  }

  #identify({ value, tombstone, key }: Event, master: MasterInfo): void {
    const identity = this.#identity;
    const { form } = this.#received;
    if (form === 'CSV') {
      const { columns, names } = entryOf(this.#tables, master, () => {
        const all = columnsOf(master.type);
        return { columns: all, names: identity.columnNames(all.map(({ name }) => name)) };
      });
      const cellOf = ({ path, type }: Column): string | null => {
        const cell = valueAt(value, path);
        return cell === null ? null : cellText(cell, type);
      };
      identity.ofRow(names, columns.map(cellOf));
    } else if (tombstone && form === 'a topic') identity.ofTombstone(key === null ? undefined : String(key));
    else identity.ofValue(value);
  }

  /** Shards run apart, so each has lanes of its own. Sorting by time leaves open the order of sources at one time. */
  #laneOf({ key, master, source }: Event, { header }: TruthLog): number {
    const { ordered, anyOrder } = this.#expectations;
    if (anyOrder || (key === null && this.#received.partitions.size > 1)) return NO_LANE;
    const laneKey = this.#laneKey;
    laneKey.ofValue(key);
    deriveKey(
      laneKey,
      laneKey,
      master + ((header.settings.shard?.index ?? 0) << 12),
      ordered || key === null ? source : 0,
    );
    return this.#lanes.seek(laneKey);
  }

  #judge(): void {
    const master = this.#master;
    if (!master) return;
    const { arrivals } = this.#received;
    const identity = this.#identity;
    const { copies, repeats, lane } = this.#sent;
    const { deduplicated } = this.#expectations;
    const hasId = identity.high !== BY_CONTENT;
    const most = hasId ? Number.POSITIVE_INFINITY : deduplicated ? 1 : copies;
    let [first, times, changed] = [NONE, 0, NONE];
    for (; times < most; times++) {
      const record = arrivals.find(identity, true);
      if (record === NONE) break;
      if (first === NONE) first = record;
      if (arrivals.contentOf(record) !== identity.content) changed = record;
      arrivals.place(record, NO_LANE, 0);
    }
    if (this.#is.cut) this.#halves += Math.max(0, copies + repeats - times);
    if (times > 0 || this.#is.certain) this.expected++;
    this.#missesInARow = times > 0 || this.#is.certain ? 0 : this.#missesInARow + 1;

    if (times > 0) {
      this.heardFrom.add(master.name);
      if (changed !== NONE && !this.#is.cut) this.unexplained.changed.add({ id: this.#id, record: changed + 1 });
      if (times > (deduplicated ? 1 : copies + repeats)) this.unexplained.duplicated.add({ id: this.#id, times });
      else if (times > 1) (times > copies ? this.repeated : this.injected.duplicated).add({ id: this.#id, times });
      if ((hasId || this.#isOnlyOfItsContent(first, times)) && lane !== NO_LANE) this.#place(first);
    } else if (!this.#is.cut) {
      if (this.#is.certain) this.unexplained.missing.add({ id: this.#id });
      else if (lane !== NO_LANE && !this.#is.held) entryOf(this.#inDoubt, lane, () => []).push(this.#id);
    }
    this.#master = undefined;
  }

  /** Of events that are alike, nobody can tell which is which, so their order is not judged. */
  #isOnlyOfItsContent(record: number, times: number): boolean {
    const { arrivals } = this.#received;
    const identity = this.#identity;
    const hasMore = arrivals.find(identity, false) !== NONE;
    if (hasMore || this.#twins.size > 0) {
      const content = `${identity.low} ${identity.content}`;
      const earlier = this.#twins.get(content);
      const spare = this.#expectations.deduplicated ? 0 : this.#sent.repeats + (earlier?.spare ?? 0);
      if (hasMore) this.#twins.set(content, { id: this.#id, times, spare });
      else this.#twins.delete(content);
      if (hasMore || earlier) return false;
    }
    if (!identity.pack(this.#id)) return false;
    arrivals.label(record, identity);
    return true;
  }

  #place(record: number): void {
    const { lane, rank } = this.#sent;
    const lanes = this.#lanes;
    if (!this.#is.held) {
      lanes.follow(record, rank);
    } else if (this.#expectations.ordered) {
      lanes.suspect.add(lane);
    } else {
      if (lanes.isOvertaken(record, rank)) this.injected.outOfOrder.add({ id: this.#id });
      return;
    }
    this.#received.arrivals.place(record, lane, rank);
    if (this.#inDoubt.size === 0 || this.#is.held) return;
    for (const id of this.#inDoubt.get(lane) ?? []) {
      this.expected++;
      this.unexplained.missing.add({ id });
    }
    this.#inDoubt.delete(lane);
  }
}
