import { InputError, show } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { number, wholeNumber } from '../core/options.ts';
import { type CliCommand, EXIT, ownFlag } from './command.ts';
import { print } from './output.ts';

const MOST_HEAD_ROWS = 1000;

function threshold(flag: string, value: unknown, largest: number, against: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (against === undefined) throw new InputError('it needs --against, to name the real data', { file: flag });
  const { data } = number.safeParse(value);
  if (data !== undefined && data >= 0 && data <= largest) return data;
  throw new InputError(`expected a number from 0 to ${largest}, found ${show(value)}`, { file: flag });
}

export const profile: CliCommand = {
  name: 'profile',
  args: '<data>',
  summary:
    'Show the first rows and the columns of a CSV, JSON or Parquet file (- is stdin), or compare it with real data.',
  settings: [],
  flags: {
    '--head <rows>': 'how many rows to show (default 5)',
    '--against <real>': 'compare the numeric columns with those of this file, and exit 1 if they differ',
    '--max-ks <distance>': 'the largest Kolmogorov-Smirnov distance that passes (default 0.1)',
    '--max-correlation-diff <difference>': 'the largest difference of two correlations that passes (default 0.1)',
    '--json': 'print one JSON object instead of tables',
  },
  examples: ['profile readings.csv', 'profile made.parquet --against real.csv --max-ks 0.05'],
  async run([data = '-'], _settings, _host, own) {
    const against = own.against === undefined ? undefined : String(own.against);
    const options = {
      against,
      head: ownFlag('--head', wholeNumber(0, MOST_HEAD_ROWS), own.head),
      maxKs: threshold('--max-ks', own.maxKs, 1, against),
      maxCorrelationDiff: threshold('--max-correlation-diff', own.maxCorrelationDiff, 2, against),
    };
    const [analysis, { renderProfile }] = await Promise.all([
      import('../analysis/profile/index.ts'),
      import('../analysis/profile/render.ts'),
    ]);
    const found = await analysis.profile(data, options);
    await print(own.json ? `${toJson(found)}\n` : renderProfile(found));
    return found.against?.passed === false ? EXIT.failed : EXIT.done;
  },
};
