// Producing into a broker that shares the machine's cores.
import { toolArguments } from '../../scripts/kafka-cluster.mjs';
import { inTurns, ratioRow, runOnce } from '../support/compare.mjs';
import { openKafka } from '../support/kafka.mjs';
import { headwater, inRepo, workload } from '../support/processes.mjs';

const EVENT_BYTES = 156;

export async function kafka({ runs, scaled }) {
  const cluster = await openKafka();
  let topics = 0;
  /** A side that writes to a new topic in each run. */
  const producing = (rows, commandFor) => ({
    rows,
    get command() {
      return commandFor(`bench-${topics}`, rows);
    },
    prepare: () => cluster.create(`bench-${++topics}`),
    collect: () => cluster.count(`bench-${topics}`).finally(() => cluster.remove(`bench-${topics}`)),
  });
  const ours = (topic, rows) => headwater('generate', workload('sensor'), '--rows', rows, '--to', cluster.urlOf(topic));
  const script = (topic, rows) => [
    process.execPath,
    inRepo('bench/peers/baseline.mjs'),
    'sensor',
    rows,
    cluster.urlOf(topic),
  ];
  const java = (topic, rows) => [
    'java',
    ...toolArguments('ProducerPerformance', [
      ...['--bootstrap-server', cluster.bootstrap, '--topic', topic, '--throughput', -1],
      ...['--num-records', rows, '--record-size', EVENT_BYTES],
      ...['--command-property', 'acks=all', 'batch.size=524288', 'linger.ms=20'],
    ]),
  ];
  try {
    // The broker's own code is compiled during the first run, which must count against no side.
    await runOnce(producing(scaled(2e6), ours));
    const sides = [producing(scaled(5e6), ours), producing(scaled(5e6), java), producing(scaled(250e3), script)];
    const [rate, javaRate, scriptRate] = await inTurns(sides, runs);
    const work = '`sensor.yaml` into Kafka, 6 partitions, acks=all';
    return [
      ratioRow(work, "Kafka's ProducerPerformance", rate, javaRate, 1.5),
      ratioRow(work, 'faker and kafkajs', rate, scriptRate, 8),
    ];
  } finally {
    await cluster.stop();
  }
}
