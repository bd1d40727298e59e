// `npm run kafka [-- --port 9092 --brokers 1]`: a throwaway Kafka to try Headwater against.
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { KAFKA_VERSION, startKafka } from './kafka-cluster.mjs';

function wholeNumber(values, name, max) {
  const value = Number(values[name]);
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw new Error(`--${name}: expected a whole number from 1 to ${max}, found "${values[name]}"`);
}

// On exit the cluster kills its brokers and deletes their data.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

try {
  const { values } = parseArgs({
    options: { port: { type: 'string', default: '9092' }, brokers: { type: 'string', default: '1' } },
  });
  const size = { port: wholeNumber(values, 'port', 65_526), brokers: wholeNumber(values, 'brokers', 9) };
  console.error(`Starting Apache Kafka ${KAFKA_VERSION} ...`);
  const { bootstrap } = await startKafka({ ...size, log: console.error });
  console.error(`Kafka is listening on ${bootstrap}. In another terminal:

  npm start -- --to kafka://${bootstrap}/events
  kcat -C -b ${bootstrap} -t events

Ctrl-C stops Kafka and deletes its data.`);
  // Only the brokers keep this process alive.
  await once(process, 'beforeExit');
  throw new Error('Kafka has ended unexpectedly.');
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
