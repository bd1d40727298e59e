// Where the lines of a truth log go: straight into a file, or through any sink.

import { accessSync, closeSync, constants, mkdirSync, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readTruth } from '../analysis/verify/read-truth.ts';
import { localTarget } from '../config/files-in-use.ts';
import { checkSink, settingsAt } from '../config/sink-spec.ts';
import { sinkFromUrl } from '../config/sink-url.ts';
import type { Clock } from '../core/clock.ts';
import { InputError } from '../core/errors.ts';
import { Event, type MasterInfo } from '../core/event.ts';
import { toJson } from '../core/json.ts';
import { writing } from '../core/text.ts';
import { INT, STRING } from '../core/types.ts';
import { Delivery, type DeliveryContext } from '../delivery/delivery.ts';
import type { CloseOptions } from '../delivery/outlet.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Header } from '../engine/truth/entries.ts';
import { cutToWholeRecords } from '../sinks/documents/salvage.ts';
import { file } from '../sinks/file.ts';

const PLACE = { file: '--truth' };
const BUFFER_LENGTH = 2 ** 16;
const SETTLE_POLL_MS = 2;
/** How long a live command waits for a sink to take its line. */
const SETTLE_LIMIT_MS = 10_000;

export interface TruthOutput {
  /** How many injections and changes an earlier part of the run has written. Undefined if there is no header yet. */
  readonly earlierSteps: number | undefined;
  /** Whether every line so far has been stored. */
  readonly isStored: boolean;
  /** False asks for a pause. */
  write(entry: object): boolean;
  flush(): void;
  room(signal?: AbortSignal): Promise<void>;
  /** Resolves once the destination has been given every line. */
  settle(): Promise<void>;
  close(options: CloseOptions): Promise<void>;
}

interface TruthContext extends Omit<DeliveryContext, 'masters'> {
  readonly header: Header;
  readonly overwrite: boolean | undefined;
  /** On a resume: how many injections and changes the checkpoint knows to be stored. */
  readonly storedSteps: number | undefined;
}

/** A log cut at any byte is still valid text, since it is all ASCII. */
const escaped = (json: string): string =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Writes without a queue, so a line is in the file before the events after it reach any sink. */
class TruthFile implements TruthOutput {
  readonly earlierSteps: number | undefined;
  readonly #path: string;
  #descriptor: number | undefined;
  #unwritten = '';

  constructor(path: string, earlierSteps: number | undefined) {
    this.#path = path;
    this.earlierSteps = earlierSteps;
  }

  get isStored(): boolean {
    return this.#unwritten === '';
  }

  write(entry: object): boolean {
    this.#unwritten += `${toJson(entry)}\n`;
    if (this.#unwritten.length >= BUFFER_LENGTH) this.flush();
    return true;
  }

  flush(): void {
    if (this.isStored) return;
    writing(this.#path, PLACE, () => {
      this.#descriptor ??= openSync(this.#path, this.earlierSteps === undefined ? 'w' : 'a');
      writeFileSync(this.#descriptor, escaped(this.#unwritten));
    });
    this.#unwritten = '';
  }

  async room(): Promise<void> {}

  async settle(): Promise<void> {
    this.flush();
  }

  async close(): Promise<void> {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}

async function openFile(path: string, { header, overwrite, storedSteps }: TruthContext): Promise<TruthFile> {
  const found = writing(path, PLACE, () => {
    mkdirSync(dirname(path), { recursive: true });
    const stats = statSync(path, { throwIfNoEntry: false });
    accessSync(stats ? path : dirname(path), constants.W_OK);
    return stats;
  });
  if (found?.isDirectory()) throw new InputError(`${path} is a folder; name a file`, PLACE);
  if (!found?.size || path.startsWith('/dev/')) return new TruthFile(path, undefined);
  if (storedSteps === undefined) {
    if (overwrite) return new TruthFile(path, undefined);
    throw new InputError(`${path} exists already; choose another path, or add --overwrite`, PLACE);
  }
  if (toJson((await readTruth(path)).header) !== toJson(header)) {
    throw new InputError(`${path} is the log of another run than the checkpoint's; choose another path`, PLACE);
  }
  const size = await cutToWholeRecords(path, false);
  return new TruthFile(path, size === 0 ? undefined : (await readTruth(path)).steps);
}

/** A table has fixed columns, so there each line is a row of its number and its text. */
const TRUTH: MasterInfo = {
  ...{ name: 'truth', topic: 'truth', keyed: true },
  type: {
    kind: 'object',
    fields: [
      { name: 'line', type: INT },
      { name: 'entry', type: STRING },
    ],
  },
};

/** All lines have one key, so that a broker keeps them in order. */
class TruthSink implements TruthOutput {
  readonly earlierSteps: number | undefined;
  readonly #delivery: Delivery;
  readonly #clock: Clock;
  readonly #event = new Event();

  constructor(delivery: Delivery, spec: SinkSpec, { clock, storedSteps }: TruthContext) {
    this.earlierSteps = storedSteps || undefined;
    this.#delivery = delivery;
    this.#clock = clock;
    this.#event.key = TRUTH.name;
    this.#event.irregular = spec.type.carrier !== 'rows';
  }

  get isStored(): boolean {
    return this.#delivery.acknowledged === this.#event.seq && !this.#delivery.undelivered;
  }

  write(entry: object): boolean {
    const event = this.#event;
    event.value = event.irregular ? entry : { line: event.seq + 1, entry: toJson(entry) };
    event.time = Math.floor(this.#clock.now());
    const hasRoom = this.#delivery.accept(event);
    event.seq++;
    return hasRoom;
  }

  flush(): void {
    this.#delivery.flush();
  }

  room(signal?: AbortSignal): Promise<void> {
    return this.#delivery.room(signal);
  }

  async settle(): Promise<void> {
    this.flush();
    const limit = this.#clock.now() + SETTLE_LIMIT_MS;
    while (this.#delivery.status()[0].queuedBytes > 0 && this.#clock.now() < limit) {
      await this.#clock.sleep(SETTLE_POLL_MS);
    }
  }

  close(options: CloseOptions): Promise<void> {
    return this.#delivery.close(options);
  }
}

function truthSpec(address: string, overwrite: boolean | undefined): SinkSpec {
  const defaults = { format: 'ndjson', options: overwrite ? { overwrite } : {} };
  const isUrl = /^(-|stdout|[a-z][a-z\d]+:.*)$/is.test(address);
  try {
    if (isUrl) return sinkFromUrl(address, { defaults });
    return checkSink({ type: file, settings: settingsAt({ path: address }, PLACE) }, { defaults });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problems.map(({ message }) => ({ message, place: PLACE })));
  }
}

/** Writes nothing yet. `inUse` are the local targets of the rest of the run. Throws an InputError. */
export async function openTruth(
  address: string,
  inUse: readonly string[],
  context: TruthContext,
): Promise<TruthOutput> {
  const spec: SinkSpec = { ...truthSpec(address, context.overwrite), name: 'truth', onFull: 'block' };
  const target = localTarget(spec);
  if (spec.format.name !== 'ndjson') throw new InputError(`a truth log is ndjson, not ${spec.format.name}`, PLACE);
  if (target !== undefined && target !== '/dev/null' && inUse.includes(target)) {
    throw new InputError(`this run uses ${target} for something else; give the log a place of its own`, PLACE);
  }
  const path = String(spec.options.path);
  const hasOptions = Object.keys(spec.shown).some((key) => !['path', 'format', 'overwrite'].includes(key));
  if (spec.type === file && !hasOptions && !/\.gz$/i.test(path)) {
    const isPipe = writing(path, PLACE, () => statSync(path, { throwIfNoEntry: false })?.isFIFO());
    if (!isPipe) return openFile(path, { ...context, overwrite: Boolean(spec.options.overwrite) });
  }
  const resuming = context.storedSteps !== undefined;
  return new TruthSink(await Delivery.open([spec], { ...context, resuming, masters: [TRUTH] }), spec, context);
}
