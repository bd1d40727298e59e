import { type TruthLog, TruthReader } from '../../engine/truth/reader.ts';
import { linesOf, nameOf } from './lines.ts';

/** Reads a truth log from a file, stdin or a Kafka topic. Throws an InputError. */
export async function readTruth(address: string): Promise<TruthLog> {
  const reader = new TruthReader(nameOf(address));
  for await (const lines of linesOf(address)) for (const line of lines) reader.add(line);
  return reader.finish();
}
