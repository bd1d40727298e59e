// Runs a format as delivery does, without a sink.
import { payloadAt } from '../../src/core/batch.ts';
import { Event } from '../../src/core/event.ts';
import { BatchBuilder } from '../../src/delivery/batch-builder.ts';
import { findFormat } from '../../src/encoders/index.ts';
import { masterNamed } from './events.ts';

/** An event with more than a value, such as `{ master: 1 }` or `{ irregular: true }`. */
export function eventOf(value, details = {}) {
  return Object.assign(new Event(), { value }, details);
}

/** `subject` is the type of the one Master, or a list of Masters. */
async function open(name, subject, options, carrier) {
  const format = findFormat(name);
  const masters = Array.isArray(subject) ? subject : [masterNamed('events', { type: subject })];
  const encoder = await format.create(format.options.parse(options), {
    masters,
    carrier,
    takes: () => true,
    topicOf: ({ topic }) => topic,
  });
  const builder = new BatchBuilder(encoder, { keys: false, values: false, masters: masters.map(() => true) });
  const batchOf = (events) => {
    for (const event of events) builder.add(event instanceof Event ? event : eventOf(event));
    const { batch, rejections } = builder.take();
    if (rejections.length > 0) throw new Error(`event failed: ${rejections[0].reason}`);
    return batch;
  };
  return { format, encoder, masters, batchOf };
}

/** The file of these events, which are values or come from `eventOf`. Throws if one fails. */
export async function documentOf(name, subject, events, options = {}, batchSize = 5000) {
  const { format, encoder, masters, batchOf } = await open(name, subject, options, 'documents');
  const document = encoder.openDocument(format.oneMasterPerDocument ? [0] : [...masters.keys()]);
  const chunks = [];
  for (let start = 0; start < events.length; start += batchSize) {
    const batch = batchOf(events.slice(start, start + batchSize));
    chunks.push(...document.append(batch, 0, batch.count));
  }
  return Buffer.concat([...chunks, ...document.end()]);
}

export async function textOf(...parameters) {
  return String(await documentOf(...parameters));
}

/** The body of a message for each event. */
export async function messagesOf(name, subject, events, options = {}) {
  const batch = (await open(name, subject, options, 'messages')).batchOf(events);
  return events.map((_event, i) => payloadAt(batch, i));
}
