import type { Program } from '../compiler/program.ts';
import { type DataType, describeType, type FieldType } from '../core/types.ts';
import { formatDuration } from '../core/units.ts';
import type { Simulation } from '../engine/simulation.ts';
import { type CliCommand, EXIT, IMPORT_SETTINGS, LLM_SETTINGS, schemaPath } from './command.ts';
import { print } from './output.ts';

function fieldRows(type: DataType, prefix = ''): [string, string][] {
  if (type.kind === 'array') return fieldRows(type.items, `${prefix.slice(0, -1)}[].`);
  if (type.kind !== 'object') return [];
  const rowsOf =
    (notes: string[]) =>
    (field: FieldType): [string, string][] => [
      [prefix + field.name, [describeType(field.type), ...notes, ...(field.optional ? ['optional'] : [])].join(', ')],
      ...fieldRows(field.type, `${prefix}${field.name}.`),
    ];
  return [...type.fields.flatMap(rowsOf([])), ...(type.hidden ?? []).flatMap(rowsOf(['hidden']))];
}

function table(title: string, type: DataType): string {
  const rows = type.kind === 'object' ? fieldRows(type) : [['(value)', describeType(type)]];
  const width = rows.reduce((widest, [name]) => Math.max(widest, name.length), 0);
  return [title, ...rows.map(([name, kind]) => `  ${name.padEnd(width)}  ${kind}`)].join('\n');
}

function describePace({ definition, setting }: Program['masters'][number], intervalMs: number | undefined): string {
  if (definition.per) return `children of ${definition.per.parent.name}`;
  const from = setting.source ? `from ${setting.source.definition.name}, ` : '';
  if (setting.pacing?.kind === 'rate') return `${from}by a load profile`;
  return intervalMs === undefined ? `${from}at a pace of its own` : `${from}every ${formatDuration(intervalMs)}`;
}

function describe({ program, schedule }: Simulation): string {
  const pools = [...program.pools].map(([name, pool]) => {
    const size = pool.fresh ? 'drawn at each use' : `count ${pool.size()}`;
    return table(`${pool.definition.type} ${name} (${size})`, pool.reader().type);
  });
  const masters = program.masters
    .filter(({ setting }) => !setting.emitsRef)
    .map((master) =>
      table(
        `Master ${master.info.name} (${describePace(master, schedule.intervalOf(master.info.name))})`,
        master.info.type,
      ),
    );
  return `${[...pools, ...masters].join('\n\n')}\n`;
}

export const check: CliCommand = {
  name: 'check',
  args: '[schema]',
  summary: 'Show every problem of a schema as file:line:column, or else its records and fields with their types.',
  settings: ['schemafile', 'rows', 'locale', 'plugin', 'defaultInterval', ...IMPORT_SETTINGS, ...LLM_SETTINGS],
  examples: ['check fleet.yaml', 'check fleet.yaml --rows 1000000'],
  async run([argument], settings, host) {
    const { compileFile } = await import('./compile.ts');
    const { simulation } = await compileFile(schemaPath(argument, settings), settings, host);
    await print(describe(simulation));
    return EXIT.done;
  },
};
