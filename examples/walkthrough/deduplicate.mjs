// Copies events from stdin to stdout, leaving out those that it takes for repeats.
// With --naive it trusts that each pump's readings arrive in order, and so loses the late ones.
import { createInterface } from 'node:readline';

const isNaive = process.argv.includes('--naive');
const timesByPump = new Map();

for await (const line of createInterface({ input: process.stdin })) {
  const { eventtime, source } = JSON.parse(line);
  const times = timesByPump.get(source.pump_id) ?? { seen: new Set(), latest: 0 };
  timesByPump.set(source.pump_id, times);
  if (isNaive ? eventtime <= times.latest : times.seen.has(eventtime)) continue;
  times.seen.add(eventtime);
  times.latest = eventtime;
  console.log(line);
}
