import { z } from 'zod';
import { formatProblem } from '../core/errors.ts';
import { number, wholeNumber } from '../core/options.ts';
import { type CliCommand, EXIT, LLM_SETTINGS, ownFlag } from './command.ts';
import { save } from './output.ts';

export const infer: CliCommand = {
  name: 'infer',
  args: '<sample>',
  summary:
    'Write a schema for records like those of a sample: one JSON record, or a JSON, CSV or Parquet file (- is stdin).',
  settings: ['out', 'overwrite', 'seed', ...LLM_SETTINGS],
  flags: {
    '--min-count <n>': 'a value that occurs less often is rare, and is not copied (default 5)',
    '--laplace <scale>': 'add Laplace noise of this scale, in rows, to each count that is learnt',
  },
  examples: ['infer orders.csv -o orders.yaml', 'infer patients.parquet --min-count 20 --laplace 2'],
  async run([sample = '-'], settings, { terminal }, own) {
    const options = {
      seed: settings.seed,
      minCount: ownFlag('--min-count', wholeNumber(1), own.minCount),
      laplace: ownFlag('--laplace', number.pipe(z.number().positive().max(1e6)), own.laplace),
    };
    const [analysis, { printYaml }] = await Promise.all([
      import('../analysis/infer/index.ts'),
      import('../importers/print.ts'),
    ]);
    let { document, warnings } = await analysis.infer(sample, options);
    for (const warning of warnings) terminal.warn(formatProblem(warning));
    if (settings.llm !== undefined) {
      const { improveSchema } = await import('../analysis/llm/improve.ts');
      document = await improveSchema(document, settings);
    }
    await save(printYaml(document), settings);
    return EXIT.done;
  },
};
