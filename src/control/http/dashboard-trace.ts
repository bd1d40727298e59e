// One source's recent numbers, and what was done to them on purpose.
import { type Column, columnsOf, valueAt } from '../../core/columns.ts';
import type { Event, MasterInfo } from '../../core/event.ts';
import { isNumber } from '../../core/types.ts';
import type { Injection } from '../../engine/flow.ts';
import type { Producer } from '../../engine/producer.ts';
import { keepLatest, Sampler } from './dashboard-sampler.ts';

export const MAX_POINTS = 300;
const POINTS_PER_PERIOD = 20;
const MARKS_PER_PERIOD = 10;
const MAX_CHARTED_FIELDS = 200;
/** These only count up or stand still. */
const UNCHARTED = ['eventtime', 'source'];

/** The fields that a chart can show: numbers and booleans outside arrays. */
export function chartedFields({ type }: MasterInfo): Column[] {
  return columnsOf(type)
    .filter(
      ({ type, path }) => (isNumber(type) || ['int64', 'boolean'].includes(type.kind)) && !UNCHARTED.includes(path[0]),
    )
    .slice(0, MAX_CHARTED_FIELDS);
}

function numberOf(value: unknown): number | null {
  const number = ['number', 'bigint', 'boolean'].includes(typeof value) ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : null;
}

interface Point {
  readonly time: number;
  readonly numbers: ReadonlyMap<string, number | null>;
}

interface Mark {
  readonly kind: string;
  readonly time: number;
  /** Absent where the whole event or the source was struck. */
  readonly field: string | undefined;
  readonly original: number | null;
  readonly value: number | null;
}

/** It keeps numbers and no events, so its size does not depend on theirs. */
export class Trace {
  readonly producer: Producer;
  readonly slot: number;
  /** As events carry them. */
  readonly master: number;
  source = 0;
  readonly #points: Point[] = [];
  readonly #marks: Mark[] = [];
  readonly #pointSampler = new Sampler(POINTS_PER_PERIOD);
  readonly #markSampler = new Sampler(MARKS_PER_PERIOD);
  #fields: readonly Column[] = [];
  #idPrefix = '';

  constructor(producer: Producer, slot: number) {
    this.producer = producer;
    this.slot = slot;
    this.master = producer.masterIndex;
    this.restart();
  }

  /** Begins a period, and follows a reload or a respawn. */
  restart(): void {
    const { master, fleet } = this.producer;
    this.source = fleet.indexAt(this.slot);
    this.#idPrefix = `${master.info.name}/${this.source}/`;
    this.#fields = chartedFields(master.info);
    this.#pointSampler.restart();
    this.#markSampler.restart();
  }

  /** For an event of this Master and source. */
  addEvent({ time, value }: Event): void {
    if (!this.#pointSampler.picks()) return;
    const numbers = new Map(this.#fields.map(({ name, path }) => [name, numberOf(valueAt(value, path))]));
    keepLatest(this.#points, { time, numbers }, MAX_POINTS);
  }

  /** For any injection. It comes before its event, which is then kept too, so that the line runs through the mark. */
  addInjection({ kind, id, time, field, original, value, record, source }: Injection): void {
    const own = id?.startsWith(this.#idPrefix) ?? (source === this.source && record === this.producer.fleet.name);
    if (!own || !this.#markSampler.picks()) return;
    this.#pointSampler.pickNext();
    const mark = { kind, time, field: kind === 'clock_skew' ? undefined : field };
    keepLatest(this.#marks, { ...mark, original: numberOf(original), value: numberOf(value) }, MAX_POINTS);
  }

  /** One field in the order of event time, with the marks that bear on it. A value that is no number is null. */
  read({ name, path }: Column) {
    const points = this.#points.toSorted((a, b) => a.time - b.time);
    const since = points.length < MAX_POINTS ? Number.NEGATIVE_INFINITY : points[0].time;
    const label = `${path.join('.')}.`;
    const bears = ({ time, field }: Mark): boolean => time >= since && (!field || label.startsWith(`${field}.`));
    return {
      times: points.map(({ time }) => time),
      values: points.map(({ numbers }) => numbers.get(name) ?? null),
      marks: this.#marks.filter(bears).map(({ field, ...mark }) => ({
        ...mark,
        // The numbers of a skewed clock are times, and do not belong on this field's scale.
        ...(mark.kind === 'clock_skew' && { original: null, value: null }),
      })),
      stride: this.#pointSampler.stride,
    };
  }
}
