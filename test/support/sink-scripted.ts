// A sink that does what a test tells it to, for testing delivery itself.
import { z } from 'zod';
import { payloadAt } from '../../src/core/batch.ts';
import { text } from '../../src/core/options.ts';

export function deliverAll(batch, receipt) {
  receipt.deliver(0, batch.count);
}

/** A write that ends only when time has run out. */
export function hang(...args) {
  const signal = args.at(-1);
  return new Promise((_resolve, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}

export function numbersIn(batch, indexes = [...Array(batch.count).keys()]) {
  return indexes.map((index) => JSON.parse(payloadAt(batch, index).toString()).n);
}

/** Its URL is `scheme`. `methods` replace those of the sink and `traits` those of its type. */
export function scriptedSink(scheme, methods = {}, traits = {}) {
  const calls = [];
  const batches = [];
  const sink = Object.create(methods);
  for (const [name, usual] of Object.entries({ connect() {}, write: deliverAll, flush() {}, close() {} })) {
    sink[name] = async (...args) => {
      calls.push(name);
      if (name === 'write') batches.push(args[0]);
      return (methods[name] ?? usual)(...args);
    };
  }
  const type = {
    name: scheme,
    schemes: [scheme],
    carrier: 'messages',
    options: z.strictObject({ password: text.optional().meta({ secret: true }) }),
    fromUrl: () => ({}),
    create: () => sink,
    ...traits,
  };
  return Object.assign(type, { calls, batches });
}
