// Text a line at a time, from a file, stdin or a Kafka topic.
import { sinkFromUrl } from '../../config/sink-url.ts';
import { InputError, messageOf } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { scrub } from '../../delivery/spec.ts';
import type { TopicRecord } from '../../sinks/kafka/fetch.ts';
import type { KafkaOptions } from '../../sinks/kafka/options.ts';
import { DataInput, decode, nameOfInput } from '../read-data-input.ts';

const MAX_LINE_LENGTH = 2 ** 28;

export const isTopic = (address: string): boolean => /^kafka:\/\//i.test(address);

/** What messages call an input. A URL may hold a password, so only its topic is shown. */
export function nameOf(address: string): string {
  return isTopic(address) ? `topic ${sinkFromUrl(address).options.topic ?? ''}`.trim() : nameOfInput(pathOf(address));
}

/** The path of a file that is given as it is, or as `file:PATH`. */
export function pathOf(address: string): string {
  const scheme = /^([a-z][a-z\d]+):\/\//i.exec(address)?.[1];
  if (scheme !== undefined && scheme !== 'file') {
    throw new InputError(`cannot read from ${scheme}://; expected a file, - for stdin, or kafka://HOST/TOPIC`);
  }
  return address.replace(/^file:(\/\/)?/, '');
}

export async function* topicRecords(url: string): AsyncIterable<TopicRecord[]> {
  const { options, secrets } = sinkFromUrl(url);
  const { readTopic } = await import('../../sinks/kafka/reader.ts');
  try {
    yield* readTopic(options as KafkaOptions);
  } catch (error) {
    throw error instanceof SinkError ? new InputError(scrub(messageOf(error), secrets)) : error;
  }
}

/** The lines of a file, or the messages of a topic. */
export async function* linesOf(address: string): AsyncIterable<string[]> {
  if (isTopic(address)) {
    for await (const records of topicRecords(address)) yield records.map(({ value }) => value?.toString() ?? '');
    return;
  }
  const input = new DataInput(pathOf(address));
  try {
    let unfinished = '';
    for await (const piece of decode((await input.open()).bytes, input.name)) {
      const lines = piece.split(piece.includes('\n') ? '\n' : '\r');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      if (unfinished.length > MAX_LINE_LENGTH) {
        throw new InputError(`a line is longer than the limit of ${MAX_LINE_LENGTH} characters`, { file: input.name });
      }
      yield lines;
    }
    yield [unfinished];
  } finally {
    await input.close();
  }
}
