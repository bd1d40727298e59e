// Turning a batch into requests that fit a service's limits, and sending them side by side without losing order.

import { setMaxListeners } from 'node:events';
import { type Batch, isTombstone, keyAt, payloadAt } from '../core/batch.ts';
import { groupBy } from '../core/collections.ts';
import type { Headers, MasterInfo } from '../core/event.ts';
import { type Receipt, type Recovery, type SinkContext, SinkError } from '../core/sink.ts';

/** One event of a batch, as a broker sees it. */
export interface Message {
  /** Its place in the batch. */
  readonly index: number;
  readonly master: number;
  readonly key: string | undefined;
  readonly headers: Headers | undefined;
  /** Empty for a tombstone, since none of these services has a null value. */
  readonly body: Buffer;
}

const EMPTY = Buffer.alloc(0);

/** The events that still have to be sent, in order. One for which `objection` gives a reason fails here, alone. */
export function pendingMessages(
  batch: Batch,
  receipt: Receipt,
  objection: (message: Message) => string | undefined = () => undefined,
): Message[] {
  const messages: Message[] = [];
  for (const index of receipt.pending()) {
    const body = isTombstone(batch, index) ? EMPTY : payloadAt(batch, index);
    const master = batch.masters[index];
    const message = { index, master, key: keyAt(batch, index), headers: batch.headers?.[index], body };
    const reason = objection(message);
    if (reason === undefined) messages.push(message);
    else receipt.fail(reason, index);
  }
  return messages;
}

/** The distinct streams or topics that the sink's events go to. */
export function destinationsOf(context: SinkContext, destinationOf: (master: MasterInfo) => string): Set<string> {
  const taken = context.masters().filter((_, index) => context.takes(index));
  return new Set(taken.map(destinationOf));
}

/** Deals messages out to at most `count` lanes. Those with the same key share a lane, in order. */
export function dealByKey(messages: readonly Message[], count: number): Message[][] {
  const laneOfKey = new Map<string, number>();
  let dealt = 0;
  const lanes = groupBy(messages, ({ key }) => {
    if (key === undefined) return dealt++ % count;
    if (!laneOfKey.has(key)) laneOfKey.set(key, dealt++ % count);
    return laneOfKey.get(key);
  });
  return [...lanes.values()];
}

interface Limits<Item> {
  readonly count: number;
  readonly bytes: number;
  bytesOf(item: Item): number;
}

/** Cuts items into as few requests as the limits allow, in order. An item beyond `limits.bytes` goes by itself. */
export function cutToLimits<Item>(items: readonly Item[], limits: Limits<Item>): Item[][] {
  const requests: Item[][] = [];
  let bytes = 0;
  for (const item of items) {
    const size = limits.bytesOf(item);
    const last = requests.at(-1);
    if (last && last.length < limits.count && bytes + size <= limits.bytes) {
      last.push(item);
      bytes += size;
    } else {
      requests.push([item]);
      bytes = size;
    }
  }
  return requests;
}

const GRAVITY: readonly Recovery[] = ['fail', 'retry', 'reconnect', 'stop'];

/** Of two errors, the one that delivery must act on: the graver, or else the one with the longer wait. */
export function graver(a: unknown, b: unknown): unknown {
  if (!(a instanceof SinkError)) return a;
  if (!(b instanceof SinkError)) return b;
  const lead = GRAVITY.indexOf(b.recovery) - GRAVITY.indexOf(a.recovery);
  return (lead || (b.retryAfterMs ?? 0) - (a.retryAfterMs ?? 0)) > 0 ? b : a;
}

/**
 * Sends each lane's requests one after another, and up to `concurrency` lanes at once. After an error nothing new is
 * started, so no request overtakes one that must be repeated. It ends only when nothing is in flight.
 */
export async function sendInLanes<Request>(
  lanes: readonly (readonly Request[])[],
  { concurrency, signal }: { readonly concurrency: number; readonly signal: AbortSignal },
  send: (request: Request) => Promise<void>,
): Promise<void> {
  // Each request in flight listens to the signal, and Node warns from the eleventh.
  setMaxListeners(0, signal);
  const waiting = lanes.toReversed();
  const errors: unknown[] = [];
  const work = async (): Promise<void> => {
    for (let lane = waiting.pop(); lane; lane = waiting.pop()) {
      for (const request of lane) {
        if (errors.length > 0) return;
        if (signal.aborted) throw new SinkError('time ran out', 'retry');
        await send(request);
      }
    }
  };
  const workers = Math.min(concurrency, waiting.length);
  await Promise.all(Array.from({ length: workers }, () => work().catch((error) => errors.push(error))));
  if (errors.length > 0) throw errors.reduce(graver);
}

/**
 * Sends a request that the service takes or refuses as a whole, and reports on its messages. `send` signals a refusal
 * with a SinkError whose recovery is `fail`. The halves are then tried in turn, so that only the culprits fail.
 */
export async function sendIsolatingRefusals(
  messages: readonly Message[],
  receipt: Receipt,
  send: (messages: readonly Message[]) => Promise<void>,
): Promise<void> {
  try {
    await send(messages);
    for (const { index } of messages) receipt.deliver(index);
  } catch (error) {
    if (!(error instanceof SinkError) || error.recovery !== 'fail') throw error;
    if (messages.length === 1) return receipt.fail(error.message, messages[0].index);
    const half = Math.ceil(messages.length / 2);
    await sendIsolatingRefusals(messages.slice(0, half), receipt, send);
    await sendIsolatingRefusals(messages.slice(half), receipt, send);
  }
}
