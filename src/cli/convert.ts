import { writeFileSync } from 'node:fs';
import type { Settings } from '../config/settings.ts';
import { formatProblem, InputError, type Problem } from '../core/errors.ts';
import { describeFileError } from '../core/text.ts';
import { type CliCommand, EXIT, IMPORT_SETTINGS, schemaPath } from './command.ts';

/** The schema is compiled first, so that a problem is reported at its place in the original. */
async function nativeText(path: string, settings: Settings): Promise<{ text: string; warnings: readonly Problem[] }> {
  const [{ readSchemaFile }, { runSettingsOf }, { Simulation }, { loadPlugins }, { printYaml }] = await Promise.all([
    import('../daemon.ts'),
    import('../config/run.ts'),
    import('../engine/simulation.ts'),
    import('../generators/plugins.ts'),
    import('../importers/print.ts'),
  ]);
  const read = await readSchemaFile(path, settings);
  const run = runSettingsOf({ ...settings, seed: read.schema.seed ?? 0 }, read.schema, 'live', Date.UTC(2026, 0));
  const { program } = new Simulation(read, run, await loadPlugins(settings.plugin ?? []));
  const { document, warnings, output } = read.imported;
  const flags = [output?.format && `--format ${output.format}`, output?.path && `--out ${output.path}`].filter(Boolean);
  const note = flags.length > 0 ? `# The original's output: ${flags.join(' ').replace(/\s/g, ' ')}\n` : '';
  return { text: note + printYaml(document), warnings: [...warnings, ...program.warnings] };
}

export function save(text: string, { out = '-', overwrite }: Settings): void {
  if (out === '-') return void process.stdout.write(text);
  try {
    writeFileSync(out, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    const reason = exists ? 'it exists; add --overwrite to replace it' : describeFileError(error);
    throw new InputError(`cannot write ${out}: ${reason}`, { file: '--out' });
  }
}

export const convert: CliCommand = {
  name: 'convert',
  args: '[schema]',
  summary: 'Print a schema of another tool as a native one that gives the same events.',
  settings: ['schemafile', 'rows', ...IMPORT_SETTINGS, 'plugin', 'out', 'overwrite'],
  flags: { '--dialect <name>': 'print another language: snowflake gives SQL for a Snowflake spec' },
  examples: ['convert orders.schema.json', 'convert shop.sql --rows 1000 -o shop.yaml'],
  async run([argument], settings, { terminal }, { dialect }) {
    const path = schemaPath(argument, settings);
    const { exportDialect } = await import('../importers/index.ts');
    const { text, warnings } = await (dialect === undefined
      ? nativeText(path, settings)
      : exportDialect({ path }, String(dialect).toLowerCase(), settings));
    for (const warning of warnings) terminal.warn(formatProblem(warning));
    save(text, settings);
    return EXIT.done;
  },
};
