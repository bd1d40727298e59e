import { z } from 'zod';
import type { Settings } from '../config/settings.ts';
import { InputError } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { wholeNumber } from '../core/options.ts';
import type { Simulation } from '../engine/simulation.ts';
import { type CliCommand, EXIT, IMPORT_SETTINGS, itemsOf, ownFlag } from './command.ts';
import { print } from './output.ts';
import type { Terminal } from './terminal.ts';

const MOST_SHOWN_ROWS = 100_000;

/** For `generate --validate`. The function that it gives shows the verdict after the run, and says whether all passed. */
export async function validateRun(
  simulation: Simulation,
  { model }: Settings,
  terminal: Terminal,
): Promise<() => boolean> {
  const [{ validateEvents }, { renderVerdict }] = await Promise.all([
    import('../analysis/validate/events.ts'),
    import('../analysis/validate/render.ts'),
  ]);
  const conclude = validateEvents(simulation, itemsOf(model));
  return () => {
    const verdict = conclude();
    terminal.tell(renderVerdict(verdict).trimEnd(), 'validated', { ...verdict });
    return verdict.passed;
  };
}

export const validate: CliCommand = {
  name: 'validate',
  args: '<data-then-schema...>',
  summary:
    'Check CSV, JSON or Parquet files (- is stdin) against the schema that is named last, and exit 1 if a row fails.',
  settings: [...IMPORT_SETTINGS, 'plugin'],
  flags: {
    '-m, --model <name>':
      "the Master or table of the data, or one for each file with commas; by default told by the file's name or fields",
    '--show <rows>': 'how many failing rows to show (default 10)',
    '--skip <checks>': 'leave out any of bounds, choices, pattern, unique, reference, rule and extra, with commas',
    '--json': 'print one JSON object instead of text',
  },
  examples: ['validate readings.csv fleet.yaml', 'validate customers.csv orders.parquet shop.sql --skip bounds --json'],
  async run(args, settings, host, own) {
    const paths = args.flat().map(String);
    const schema = paths.pop();
    if (schema === undefined || paths.length === 0)
      throw new InputError('name the data and then the schema: validate DATA... SCHEMA');
    const [{ compileFile }, { validateFiles }, { OPTIONAL_CHECKS }, { renderVerdict }] = await Promise.all([
      import('./compile.ts'),
      import('../analysis/validate/files.ts'),
      import('../analysis/validate/findings.ts'),
      import('../analysis/validate/render.ts'),
    ]);
    const options = {
      models: itemsOf(own.model),
      show: ownFlag('--show', wholeNumber(0, MOST_SHOWN_ROWS), own.show),
      skip: itemsOf(own.skip)?.flatMap((check) => ownFlag('--skip', z.enum(OPTIONAL_CHECKS), check) ?? []),
    };
    const { simulation } = await compileFile(schema, settings, host);
    const verdict = await validateFiles(paths, simulation.program, options);
    await print(own.json ? `${toJson(verdict)}\n` : renderVerdict(verdict));
    return verdict.passed ? EXIT.done : EXIT.failed;
  },
};
