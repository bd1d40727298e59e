// For the commands that need a schema compiled but not run. They load this file when they are called.
import { readSchemaFile } from '../analysis/load-schema.ts';
import { runSettingsOf } from '../config/run.ts';
import type { Settings } from '../config/settings.ts';
import { formatProblem } from '../core/errors.ts';
import { Simulation } from '../engine/simulation.ts';
import { loadPlugins } from '../generators/plugins.ts';
import type { Imported } from '../importers/index.ts';
import type { Host } from './command.ts';

/** Shows the schema's warnings, and throws an InputError with its problems. */
export async function compileFile(
  path: string,
  settings: Settings,
  { clock, terminal }: Host,
): Promise<{ simulation: Simulation; imported: Imported }> {
  const plugins = await loadPlugins(settings.plugin ?? []);
  const read = await readSchemaFile(path, settings);
  for (const warning of read.imported.warnings) terminal.warn(formatProblem(warning));
  const seeded = { ...settings, seed: read.schema.seed ?? 0 };
  const simulation = new Simulation(read, runSettingsOf(seeded, read.schema, 'live', clock.now()), plugins);
  for (const warning of simulation.program.warnings) terminal.warn(formatProblem(warning));
  return { simulation, imported: read.imported };
}
