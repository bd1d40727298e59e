import { InputError, show } from '../../core/errors.ts';
import { defineSink, type Sink, type SinkContext } from '../../core/sink.ts';
import { isTopicName, type KafkaOptions, kafkaOptions, optionsFromUrl, TOPIC_RULE } from './options.ts';
import { checkSecurity } from './security.ts';
import type { KafkaSink } from './sink.ts';

/** Large requests are what makes Kafka fast; beyond this size they gain little and fall out of the CPU's cache. */
const BATCH_BYTES = 4 * 2 ** 20;

function create(options: KafkaOptions, context: SinkContext): Sink {
  checkSecurity(options);
  const misnamed = context.masters().find(({ topic }, i) => context.takes(i) && !isTopicName(options.topic ?? topic));
  if (misnamed) {
    const mend = `set the topic of the Master ${show(misnamed.name)}, or name one in the sink`;
    throw new InputError(`${show(misnamed.topic)} is no Kafka topic name, which has ${TOPIC_RULE}; ${mend}`);
  }

  let sink: KafkaSink | undefined;
  const load = async (): Promise<KafkaSink> => {
    const [{ KafkaSink }, { loadCodec }] = await Promise.all([import('./sink.ts'), import('./codecs.ts')]);
    sink = new KafkaSink(options, context, await loadCodec(options.compression));
    return sink;
  };
  return {
    batchBytes: BATCH_BYTES,
    borrowsBatches: true,
    connect: async (signal) => (sink ?? (await load())).connect(signal),
    write: async (batch, receipt, signal) => (sink ?? (await load())).write(batch, receipt, signal),
    close: async () => sink?.close(),
  };
}

export const kafka = defineSink({
  name: 'kafka',
  aliases: ['KafkaSink'],
  schemes: ['kafka'],
  summary: 'Apache Kafka, and services that speak its protocol',
  carrier: 'messages',
  options: kafkaOptions,
  spellings: { topicName: 'topic', saslUsername: 'username', saslPassword: 'password' },
  fromUrl: optionsFromUrl,
  topicOf: (options, master) => options.topic ?? master.topic,
  create,
});
