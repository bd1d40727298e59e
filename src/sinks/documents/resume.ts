// How a resumed run goes on among the files that its earlier parts have left. Nothing acknowledged is replaced.
import { rename, rm, stat } from 'node:fs/promises';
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

/** A kill while a file gets its final name leaves it under both. This removes the partial one. */
async function withoutTwins(paths: readonly string[], isOurs: (path: string) => boolean): Promise<string[]> {
  const left = new Set(paths);
  for (const path of paths.filter((one) => left.has(one + PARTIAL) && isOurs(one))) {
    const [whole, partial] = await Promise.all([path, path + PARTIAL].map((one) => stat(one, { bigint: true })));
    if (whole.ino !== partial.ino) continue;
    await rm(path + PARTIAL);
    left.delete(path + PARTIAL);
  }
  return [...left];
}

/** Tidies the files of one series. `found` are all the files in their folder. */
export async function continueSeries(
  master: number | undefined,
  found: readonly string[],
  naming: Naming,
  { numbered, gzip }: Rotation,
  { format, encoder, log }: SinkContext,
): Promise<Continuation> {
  const paths = await withoutTwins(found, (path) => naming.numberOf(master, path) !== undefined);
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
