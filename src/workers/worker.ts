// A worker thread: it follows the main thread's simulation, and builds and encodes its own share of the events.
import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Format } from '../core/encoder.ts';
import { InputError, Problems } from '../core/errors.ts';
import type { SinkType } from '../core/sink.ts';
import { buildersFor, type Encoding, encodingFor } from '../delivery/encodings.ts';
import { findFormat } from '../encoders/index.ts';
import { Simulation } from '../engine/simulation.ts';
import { loadPlugins } from '../generators/plugins.ts';
import { dataPort } from '../sinks/data-port.ts';
import { sinkTypes } from '../sinks/index.ts';
import { Collector } from './collector.ts';
import type { Answer, Assignment, Order, Position, SinkOutline, Wants, Yield } from './messages.ts';
import { listenFor } from './wants.ts';

class Follower {
  readonly #simulation: Simulation;
  #collector = new Collector(new Map(), 0);

  constructor(simulation: Simulation) {
    this.#simulation = simulation;
  }

  async obey(order: Order): Promise<Yield | undefined> {
    const simulation = this.#simulation;
    if (order.op === 'advance') return this.#advance(order.to, order.wants);
    if (order.op === 'encode') await this.#encodeFor(order.sinks);
    else if (order.schema) simulation.prepareReload({ schema: order.schema, problems: new Problems() }).commit();
    else simulation.prepare(order.change).commit();
    return undefined;
  }

  async #encodeFor(sinks: readonly SinkOutline[]): Promise<void> {
    const { masters } = this.#simulation;
    const encodings: Encoding[] = [];
    for (const sink of sinks) {
      const type = [...sinkTypes, dataPort].find(({ name }) => name === sink.type) as SinkType;
      encodings.push(
        await encodingFor({ ...sink, type, format: findFormat(sink.format) as Format }, masters, encodings),
      );
    }
    this.#collector = new Collector(buildersFor(encodings), masters.length);
  }

  #advance({ frontier, ordinal, ended }: Position, wants: Wants): Yield {
    const simulation = this.#simulation;
    const { flow, held } = simulation;
    const heard = listenFor(wants, flow);
    flow.pauseOrdinal = ordinal ?? Number.POSITIVE_INFINITY;
    flow.injected.clear();
    flow.generated = 0;
    while (simulation.advance(frontier, this.#collector) === 'paused');
    if (ended) simulation.end();
    while (ended && simulation.advance(frontier, this.#collector) !== 'done');
    const { injected, generated } = flow;
    return { ...this.#collector.take(), ...heard, injected, generated, held: held.size, overflow: held.overflow };
  }
}

/** The buffers that can be handed over without a copy. */
function buffersOf(made: Yield | undefined): ArrayBuffer[] {
  const parts = [...(made?.lanes.values() ?? [])]
    .flat()
    .flatMap((lane) => [...Object.values(lane.batch), lane.sentAts, lane.ordinals]);
  return parts.flatMap((part) => (ArrayBuffer.isView(part) && part.byteLength > 0 ? (part.buffer as ArrayBuffer) : []));
}

async function serve(port: MessagePort, { schema, settings, plugins, share }: Assignment): Promise<void> {
  const orders = on(port, 'message');
  try {
    const simulation = new Simulation({ schema, problems: new Problems() }, settings, await loadPlugins(plugins));
    simulation.flow.divide(share);
    const follower = new Follower(simulation);
    for await (const [order] of orders) {
      const made = await follower.obey(order);
      port.postMessage({ made } satisfies Answer, buffersOf(made));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    port.postMessage({ problems: error.problems } satisfies Answer);
  }
}

if (parentPort) await serve(parentPort, workerData);
