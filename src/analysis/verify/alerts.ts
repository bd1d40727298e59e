// Scores a detector: the events that it flagged, against those that were given a fault.
import { entryOf } from '../../core/collections.ts';
import { fieldOf } from '../../core/columns.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { parseIsoTime } from '../../core/units.ts';
import type { Injection } from '../../engine/flow.ts';
import { FAULT_KINDS } from '../../schema/faults.ts';
import { readData } from '../read-data.ts';
import { peek } from '../read-data-input.ts';
import { Findings } from './findings.ts';
import { linesOf, nameOf, pathOf } from './lines.ts';

const ID = /^.+\/\d+\/\d+$/s;
const ID_NAMES = ['_id', 'id'];
/** Noise is logged as the quality faults that it is made of. */
const KINDS: readonly string[] = [...FAULT_KINDS.filter((kind) => kind !== 'noise'), 'anomaly'];
const TIME_NAME = 'detected_at';

/** A run of one source's consecutive events with the same kind of fault. */
interface Episode {
  readonly startMs: number;
  seq: number;
  delayMs: number;
}

interface Tally {
  injected: number;
  flagged: number;
  lastId: string;
  episodes: number;
  /** By Master and source. */
  readonly open: Map<string, Episode>;
  readonly delaysMs: number[];
}

export interface KindScore {
  readonly injected: number;
  readonly flagged: number;
  /** Of the alerts that hit this kind or no fault at all. Null without any. */
  readonly precision: number | null;
  readonly recall: number;
  readonly episodes: number;
  readonly episodesFlagged: number;
  /** From the start of an episode to its first alert. */
  readonly delayMs: { readonly mean: number; readonly median: number; readonly max: number } | null;
}

export interface Score {
  readonly alerts: number;
  readonly precision: number | null;
  /** Over the events that have any fault. */
  readonly recall: number | null;
  readonly falseAlarms: Findings;
  readonly kinds: Readonly<Record<string, KindScore>>;
}

const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);

function fieldCalled(record: unknown, name: string): unknown {
  const key = Object.keys(record ?? {}).find((one) => one.toLowerCase() === name);
  return key && fieldOf(record, key);
}

function readAlert(record: unknown, place: Place): [id: string, time: number | undefined] {
  const ids = typeof record === 'string' ? [record] : ID_NAMES.map((name) => fieldCalled(record, name));
  const id = ids.find((one) => typeof one === 'string' && ID.test(one));
  if (typeof id !== 'string') {
    throw new InputError(
      `expected an id such as readings/3/17, or a record with it in "_id", found ${show(record)}`,
      place,
    );
  }
  const written = typeof record === 'string' ? undefined : (fieldCalled(record, TIME_NAME) ?? undefined);
  const time = typeof written === 'string' ? parseIsoTime(written) : written?.valueOf();
  if (written === undefined || typeof time === 'number') return [id, time as number | undefined];
  throw new InputError(`${TIME_NAME}: expected epoch milliseconds or ISO 8601, found ${show(written)}`, place);
}

/** Each record with its line: from a list of ids, a topic, or any data file. */
async function* alertRecords(address: string): AsyncIterable<[record: unknown, line: number]> {
  const { head, all } = await peek(linesOf(address), 20);
  const first = head.flat().find((line) => line.trim() !== '');
  if (first !== undefined && !/^[^"{[,;\t]+\/\d+\/\d+$/.test(first.trim())) {
    const text = async function* (): AsyncIterable<Uint8Array> {
      for await (const lines of all) yield Buffer.from(lines.map((line) => `${line}\n`).join(''));
    };
    const isFile = !address.includes('://') && address !== '-';
    for await (const { values, lines } of readData(isFile ? pathOf(address) : '-', { stdin: text() })) {
      yield* values.map((value, i): [unknown, number] => [value, lines[i]]);
    }
    return;
  }
  let number = 0;
  for await (const lines of all) {
    for (const line of lines) if (++number && line.trim() !== '') yield [line.trim(), number];
  }
}

export class Scorer {
  /** When each flagged event was detected, where its alert says so. */
  readonly #alerts = new Map<string, number | undefined>();
  readonly #hits = new Set<string>();
  readonly #tallies = new Map<string, Tally>();
  readonly #kinds: readonly string[];
  #faulty = 0;
  #lastId = '';

  private constructor(kinds: readonly string[]) {
    this.#kinds = kinds;
  }

  /** Throws an InputError. */
  static async read(address: string, kinds = KINDS): Promise<Scorer> {
    const unknown = kinds.find((kind) => !KINDS.includes(kind));
    if (unknown !== undefined) {
      throw new InputError(`unknown kind ${show(unknown)}${suggestion(unknown, KINDS)}`, { file: '--kinds' });
    }
    const scorer = new Scorer(kinds);
    const file = nameOf(address);
    for await (const [record, line] of alertRecords(address)) {
      const [id, time] = readAlert(record, { file, line });
      if (!scorer.#alerts.has(id)) scorer.#alerts.set(id, time);
    }
    return scorer;
  }

  noteInjection({ kind, id, time }: Injection): void {
    if (id === undefined || !this.#kinds.includes(kind)) return;
    const fresh = (): Tally => ({ injected: 0, flagged: 0, lastId: '', episodes: 0, open: new Map(), delaysMs: [] });
    const tally = entryOf(this.#tallies, kind, fresh);
    if (id !== this.#lastId) this.#faulty++;
    this.#lastId = id;
    if (id === tally.lastId) return;
    tally.lastId = id;
    tally.injected++;

    const cut = id.lastIndexOf('/');
    const [source, seq] = [id.slice(0, cut), Number(id.slice(cut + 1))];
    let episode = tally.open.get(source);
    if (episode?.seq !== seq - 1) {
      closeEpisode(tally, episode);
      episode = { startMs: time, seq, delayMs: Number.POSITIVE_INFINITY };
      tally.open.set(source, episode);
      tally.episodes++;
    }
    episode.seq = seq;
    if (!this.#alerts.has(id)) return;
    this.#hits.add(id);
    tally.flagged++;
    episode.delayMs = Math.min(episode.delayMs, (this.#alerts.get(id) ?? time) - episode.startMs);
  }

  finish(limit: number): Score {
    const falseAlarms = new Findings(limit);
    for (const id of this.#alerts.keys()) if (!this.#hits.has(id)) falseAlarms.add({ id });
    const kinds = [...this.#tallies].sort(([a], [b]) => (a < b ? -1 : 1));
    return {
      alerts: this.#alerts.size,
      precision: ratio(this.#hits.size, this.#alerts.size),
      recall: ratio(this.#hits.size, this.#faulty),
      falseAlarms,
      kinds: Object.fromEntries(kinds.map(([kind, tally]) => [kind, scoreOf(tally, falseAlarms.count)])),
    };
  }
}

function closeEpisode({ delaysMs }: Tally, episode: Episode | undefined): void {
  if (episode && Number.isFinite(episode.delayMs)) delaysMs.push(episode.delayMs);
}

function scoreOf(tally: Tally, falseAlarms: number): KindScore {
  for (const episode of tally.open.values()) closeEpisode(tally, episode);
  const { injected, flagged, episodes } = tally;
  const delays = tally.delaysMs.sort((a, b) => a - b);
  const { length } = delays;
  const median = (delays[(length - 1) >> 1] + delays[length >> 1]) / 2;
  const mean = delays.reduce((sum, delay) => sum + delay, 0) / length;
  return {
    ...{ injected, flagged, precision: ratio(flagged, flagged + falseAlarms), recall: flagged / injected },
    ...{ episodes, episodesFlagged: length, delayMs: length > 0 ? { mean, median, max: delays[length - 1] } : null },
  };
}
