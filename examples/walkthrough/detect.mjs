// Reads events from stdin, and prints the id of each whose temperature is above the limit in its first argument.
import { createInterface } from 'node:readline';

const limit = Number(process.argv[2]);

for await (const line of createInterface({ input: process.stdin })) {
  const { _id, temp } = JSON.parse(line);
  if (temp > limit) console.log(_id);
}
