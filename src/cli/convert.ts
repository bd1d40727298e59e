import type { Settings } from '../config/settings.ts';
import { formatProblem } from '../core/errors.ts';
import { type CliCommand, EXIT, type Host, IMPORT_SETTINGS, schemaPath } from './command.ts';
import { save } from './output.ts';

/** The schema is compiled first, so that a problem is reported at its place in the original. */
async function nativeText(path: string, settings: Settings, host: Host): Promise<string> {
  const [{ compileFile }, { printYaml }] = await Promise.all([import('./compile.ts'), import('../importers/print.ts')]);
  const { document, output } = (await compileFile(path, settings, host)).imported;
  const flags = [output?.format && `--format ${output.format}`, output?.path && `--out ${output.path}`].filter(Boolean);
  const note = flags.length > 0 ? `# The original's output: ${flags.join(' ').replace(/\s/g, ' ')}\n` : '';
  return note + printYaml(document);
}

async function dialectText(path: string, dialect: string, settings: Settings, { terminal }: Host): Promise<string> {
  const { exportDialect } = await import('../importers/index.ts');
  const { text, warnings } = await exportDialect({ path }, dialect.toLowerCase(), settings);
  for (const warning of warnings) terminal.warn(formatProblem(warning));
  return text;
}

export const convert: CliCommand = {
  name: 'convert',
  args: '[schema]',
  summary: 'Print a schema of another tool as a native one that gives the same events.',
  settings: ['schemafile', 'rows', ...IMPORT_SETTINGS, 'plugin', 'out', 'overwrite'],
  flags: { '--dialect <name>': 'print another language: snowflake gives SQL for a Snowflake spec' },
  examples: ['convert orders.schema.json', 'convert shop.sql --rows 1000 -o shop.yaml'],
  async run([argument], settings, host, { dialect }) {
    const path = schemaPath(argument, settings);
    const text =
      dialect === undefined ? nativeText(path, settings, host) : dialectText(path, String(dialect), settings, host);
    await save(await text, settings);
    return EXIT.done;
  },
};
