// Checks a schema by compiling it and making its first events.
import type { Problem } from '../../../core/errors.ts';
import type { Event } from '../../../core/event.ts';
import { toJson } from '../../../core/json.ts';
import { parseYaml } from '../../../core/yaml.ts';
import type { RunSettings } from '../../../engine/settings.ts';
import { readDocument, Simulation } from '../../../engine/simulation.ts';
import { loadPlugins } from '../../../generators/plugins.ts';

/** Bounds the search for the events of a Master that seldom sends any. */
const MAX_ADVANCES = 100;
const MAX_PREVIEW_LENGTH = 2 ** 20;

interface PreviewJob {
  readonly text: string;
  /** Where the text would be saved, and the files that it may name. */
  readonly path: string;
  readonly files: readonly string[];
  readonly settings: RunSettings;
  readonly plugins: readonly string[];
  /** Events of each Master. */
  readonly rows: number;
}

export interface Preview {
  readonly warnings: readonly Problem[];
  /** Each is `{ master, value }` as JSON. Events too large to show are left out. */
  readonly events: readonly string[];
}

/** Throws an InputError with the schema's problems. */
export async function preview({ text, path, files, settings, plugins, rows }: PreviewJob): Promise<Preview> {
  const unpaced = { rate: undefined, intervalMs: undefined, shard: undefined, startStopped: false, rows: undefined };
  const read = readDocument(parseYaml(text, path), files);
  const simulation = new Simulation(read, { ...settings, ...unpaced }, await loadPlugins(plugins));
  // Rows are made on demand, so a Ref that no event reads would fail only later.
  for (const pool of simulation.program.pools.values()) pool.reader().read(0);

  const wanted = simulation.masters.map(() => rows);
  const events: string[] = [];
  let length = 0;
  const accept = ({ master, value }: Event): boolean => {
    if (wanted[master] === 0) return true;
    wanted[master]--;
    const event = toJson({ master: simulation.masters[master].name, value });
    length += event.length;
    if (length <= MAX_PREVIEW_LENGTH) events.push(event);
    return wanted.some(Boolean);
  };
  for (let advances = 0; advances < MAX_ADVANCES && wanted.some(Boolean); advances++) {
    if (simulation.advance(Number.POSITIVE_INFINITY, { accept }) === 'done') break;
  }
  return { warnings: simulation.program.warnings, events };
}
