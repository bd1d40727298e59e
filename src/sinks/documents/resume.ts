// How a resumed run goes on among the files that its earlier parts have left. Nothing acknowledged is replaced.
import { rename, rm } from 'node:fs/promises';
import type { SinkContext } from '../../core/sink.ts';
import { PARTIAL } from './file-target.ts';
import type { Naming } from './naming.ts';
import type { Rotation } from './rotation.ts';
import { cutToWholeRecords } from './salvage.ts';

/** These have no tail, so a file can be cut after any record and go on from there. */
const LINE_FORMATS: readonly string[] = ['ndjson', 'csv', 'tsv'];

export interface Continuation {
  /** The number of the next document. */
  readonly number: number;
  /** Set if that document is there already, under its partial name. */
  readonly size?: number;
}

/** Tidies the files of one series. `paths` are all the files in their folder. */
export async function continueSeries(
  master: number | undefined,
  paths: readonly string[],
  naming: Naming,
  { numbered, gzip }: Rotation,
  { format, encoder, log }: SinkContext,
): Promise<Continuation> {
  const isLines = !gzip && LINE_FORMATS.includes(format.name);
  const cut = (path: string): Promise<number> => cutToWholeRecords(path, format.name !== 'ndjson');
  if (isLines && !numbered) {
    const path = naming.nameOf(master, 0);
    if (!paths.includes(path + PARTIAL)) {
      if (!paths.includes(path)) return { number: 0 };
      await rename(path, path + PARTIAL);
    }
    return { number: 0, size: await cut(path + PARTIAL) };
  }

  const kept = paths.filter((path) => !path.endsWith(PARTIAL));
  for (const partial of paths.filter((path) => path.endsWith(PARTIAL))) {
    const path = partial.slice(0, -PARTIAL.length);
    if (naming.numberOf(master, path) === undefined) continue;
    // The events of a document that cannot be read before its end were not acknowledged, so they come again.
    if (gzip || encoder.readableOnlyWhenEnded || (isLines && (await cut(partial)) === 0)) {
      await rm(partial);
      continue;
    }
    if (isLines) await rename(partial, path);
    else log.warn(`${partial} stays as the killed run left it; its events are not written again`);
    kept.push(path);
  }
  return { number: naming.numberAfter(master, kept) };
}
