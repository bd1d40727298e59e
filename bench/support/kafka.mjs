// A broker for a benchmark, and an independent client that makes and counts its topics.
import { Kafka, logLevel } from 'kafkajs';
import { startKafka } from '../../scripts/kafka-cluster.mjs';

const PARTITIONS = 6;

export async function openKafka() {
  // Deleted topics go at once, so that the disk is not busy with them during the next run.
  const cluster = await startKafka({ log: console.error, properties: { 'log.segment.delete.delay.ms': 0 } });
  const kafka = new Kafka({ brokers: [cluster.bootstrap], logLevel: logLevel.NOTHING });
  // An open kafkajs connection polls a timer, which would take CPU from what is measured.
  const asAdmin = async (action) => {
    const admin = kafka.admin();
    await admin.connect();
    return action(admin).finally(() => admin.disconnect());
  };
  return {
    ...cluster,
    urlOf: (topic) => `kafka://${cluster.bootstrap}/${topic}`,
    create: (topic) =>
      asAdmin((admin) => admin.createTopics({ topics: [{ topic, numPartitions: PARTITIONS }], waitForLeaders: false })),
    remove: (topic) => asAdmin((admin) => admin.deleteTopics({ topics: [topic] })),
    async count(topic) {
      const partitions = await asAdmin((admin) => admin.fetchTopicOffsets(topic));
      return partitions.reduce((sum, { high }) => sum + Number(high), 0);
    },
  };
}
