import type { Format } from '../core/encoder.ts';
import { csv, tsv } from './csv.ts';
import { json } from './json.ts';
import { ndjson } from './ndjson.ts';

/** Every format. The first is the default. */
export const formats: readonly Format[] = [ndjson, json, csv, tsv];

/** The format with this name, alias or file extension, in any letter case and with or without the dot. */
export function findFormat(nameOrExtension: string): Format | undefined {
  const wanted = nameOrExtension.toLowerCase().replace(/^\./, '');
  return (
    formats.find(({ name, aliases }) => name === wanted || aliases?.includes(wanted)) ??
    formats.find(({ extensions }) => extensions.includes(wanted))
  );
}
