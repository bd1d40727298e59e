// Which encoder serves which sink, and what a reload may change.

import type { Carrier, Encoder } from '../core/encoder.ts';
import { InputError } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { suggestion } from '../core/suggest.ts';
import type { DataType } from '../core/types.ts';
import { describeType } from '../core/types.ts';
import { BatchBuilder } from './batch-builder.ts';
import type { BufferPool } from './buffer-pool.ts';
import { sinkProblem } from './connect.ts';
import type { SinkSpec } from './spec.ts';
import { toleranceOf } from './spec.ts';

/** How one sink's events are encoded. */
export interface Encoding {
  readonly spec: SinkSpec;
  readonly masters: readonly MasterInfo[];
  /** Sinks with the same key get the same bytes, which are made once. */
  readonly key: string;
  readonly encoder: Encoder;
  /** By Master: whether the sink takes its events. */
  readonly takes: readonly boolean[];
}

/** A sink of rows reads values, but its queue is measured by the events as messages. */
function carrierOf({ type }: SinkSpec): Carrier {
  return type.carrier === 'rows' ? 'messages' : type.carrier;
}

function mastersTaken(spec: SinkSpec, masters: readonly MasterInfo[]): boolean[] {
  const names = masters.map(({ name }) => name);
  const unknown = spec.masters?.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new InputError(`there is no Master "${unknown}"${suggestion(unknown, names)}`);
  return names.map((name) => spec.masters?.includes(name) ?? true);
}

/** Makes a sink's encoder, or shares one of `others`, which must be for the same Masters. */
export async function encodingFor(
  spec: SinkSpec,
  masters: readonly MasterInfo[],
  others: readonly Encoding[],
  signal?: AbortSignal,
): Promise<Encoding> {
  const { type, options, format, formatOptions } = spec;
  try {
    const takes = mastersTaken(spec, masters);
    const carrier = carrierOf(spec);
    const topicOf = (master: MasterInfo): string => type.topicOf?.(options, master) ?? master.topic;
    const destination = format.sameBytesEverywhere ? [] : [carrier, takes, masters.map(topicOf)];
    const key = JSON.stringify([format.name, formatOptions, destination]);
    const twin = others.find((other) => other.key === key && carrierOf(other.spec) === carrier);
    const context = { masters, carrier, topicOf, signal, takes: (master: number) => takes[master] };
    const encoder = twin?.encoder ?? (await format.create(formatOptions, context));
    return { spec, masters, key, encoder, takes };
  } catch (error) {
    signal?.throwIfAborted();
    throw sinkProblem(spec, error);
  }
}

function needsValues({ spec: { type, options } }: Encoding): boolean {
  return Boolean(type.carrier === 'rows' || type.needsValues?.(options));
}

/** One builder for each distinct key. */
export function buildersFor(encodings: readonly Encoding[], pool?: BufferPool): Map<string, BatchBuilder> {
  const builders = new Map<string, BatchBuilder>();
  for (const { key, encoder, masters } of encodings) {
    if (builders.has(key)) continue;
    const sharing = encodings.filter((other) => other.key === key);
    const needs = {
      keys: sharing.some(({ spec }) => spec.type.carrier !== 'documents'),
      values: sharing.some(needsValues),
      masters: masters.map((_master, index) => sharing.some(({ takes }) => takes[index])),
    };
    builders.set(key, new BatchBuilder(encoder, needs, pool));
  }
  return builders;
}

function fieldNames(type: DataType): unknown {
  return type.kind === 'object' ? type.fields.map((field) => [field.name, fieldNames(field.type)]) : null;
}

/** What of a type a typed format stores. Ranges, anomalies and hidden fields are free to change. */
function storedShape(type: DataType): unknown {
  const inner = type.kind === 'array' ? storedShape(type.items) : undefined;
  const fields = type.kind === 'object' ? type.fields : [];
  return [describeType(type), inner, fields.map((field) => [field.name, !field.optional, storedShape(field.type)])];
}

/** Throws an InputError if what the sink has written so far could not be continued with these Masters. */
export function checkReload({ spec, masters: before, takes }: Encoding, after: readonly MasterInfo[]): void {
  const { format, type } = spec;
  const tolerance = toleranceOf(spec);
  if (tolerance === 'any') return;
  const refuse = (change: string): never => {
    const fixed = type.carrier === 'rows' ? 'its tables have' : `the format ${format.name} has`;
    throw sinkProblem(spec, `${fixed} fixed columns, so a reload cannot ${change}; restart, or remove this sink first`);
  };
  const layout = (master: MasterInfo): string =>
    JSON.stringify((tolerance === 'values' ? fieldNames : storedShape)(master.type));
  before.forEach((master, index) => {
    if (takes[index] && layout(master) !== layout(after[index] ?? master)) {
      refuse(`change the fields of "${master.name}"`);
    }
  });
  const sharesDocument = type.carrier === 'documents' && !format.oneMasterPerDocument;
  if (sharesDocument && !spec.masters && after.length > before.length) refuse(`add "${after[before.length].name}"`);
}
