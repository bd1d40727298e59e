// Runs a schema of any format through the importers and the engine, without a sink.
import { runSettingsOf } from '../../src/config/run.ts';
import { formatProblem } from '../../src/core/errors.ts';
import { toJson } from '../../src/core/json.ts';
import { readDocument, Simulation } from '../../src/engine/simulation.ts';
import { importSchema } from '../../src/importers/index.ts';
import { printYaml } from '../../src/importers/print.ts';
import { START } from './simulate.ts';

/**
 * `schema` is text, or a SchemaInput. `settings` are those of the command line, such as rows, seed, from and scale.
 * Gives `tables`, the parsed rows by table; `rows`, all of them in order; `lines`, each event's table, key and JSON;
 * `warnings`, as text; `yaml`, what `convert` prints; and `masters` and `events`, as encoders get them.
 */
export async function imported(schema, settings = {}) {
  const input = typeof schema === 'string' ? { text: schema, name: 'test' } : schema;
  const { document, format, output, warnings } = await importSchema(input, settings);
  const read = readDocument(document, true);
  const simulation = new Simulation(read, runSettingsOf({ seed: 1, ...settings }, read.schema, 'bounded', START));
  const result = { format, output, tables: {}, rows: [], lines: [], yaml: printYaml(document) };
  const events = [];
  const accept = ({ master, key, value }) => {
    events.push({ master, value });
    const [{ name }, json] = [simulation.masters[master], toJson(value)];
    result.tables[name] ??= [];
    result.tables[name].push(JSON.parse(json));
    result.rows.push(result.tables[name].at(-1));
    return result.lines.push(`${name} ${toJson(key)} ${json}`) > 0;
  };
  while (simulation.advance(Number.POSITIVE_INFINITY, { accept }) === 'paused');
  return {
    ...result,
    masters: simulation.masters,
    events,
    warnings: [...warnings, ...simulation.program.warnings].map(formatProblem),
  };
}
