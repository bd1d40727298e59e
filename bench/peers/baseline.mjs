// What one would write without Headwater: faker, JSON.stringify, and buffered writes or kafkajs.
//
//   node baseline.mjs sensor|people ROWS FILE
//   node baseline.mjs sensor|people ROWS kafka://BROKER/TOPIC
import { openSync, writeFileSync } from 'node:fs';
import { devices, people, sensor } from './events.mjs';

const LINES_PER_WRITE = 400;
const MESSAGES_PER_SEND = 1000;

const [workload, rowsText, destination] = process.argv.slice(2);
const eventAt = { sensor, people }[workload];
const rows = Number(rowsText);

if (destination.startsWith('kafka://')) {
  const { Kafka, Partitioners } = await import('kafkajs');
  const { host, pathname } = new URL(destination);
  const producer = new Kafka({ brokers: [host] }).producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  for (let first = 0; first < rows; first += MESSAGES_PER_SEND) {
    const messages = [];
    for (let i = first; i < Math.min(rows, first + MESSAGES_PER_SEND); i++) {
      messages.push({ key: `${i % devices.length}`, value: JSON.stringify(eventAt(i)) });
    }
    await producer.send({ topic: pathname.slice(1), acks: -1, messages });
  }
  await producer.disconnect();
} else {
  const file = openSync(destination, 'w');
  for (let first = 0; first < rows; first += LINES_PER_WRITE) {
    let lines = '';
    for (let i = first; i < Math.min(rows, first + LINES_PER_WRITE); i++) lines += `${JSON.stringify(eventAt(i))}\n`;
    writeFileSync(file, lines);
  }
}
