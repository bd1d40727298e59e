import { InputError, show } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { wholeNumber } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import { type CliCommand, EXIT, itemsOf, ownFlag } from './command.ts';
import { print } from './output.ts';

const EXPECTATIONS = ['deduplicated', 'ordered'];
const LISTED_IN_TEXT = 20;
const LISTED_IN_JSON = 10_000;

function expectationsOf(own: Readonly<Record<string, unknown>>) {
  const expected = itemsOf(own.expect) ?? [];
  const unknown = expected.find((name) => !EXPECTATIONS.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`cannot expect ${show(unknown)}${suggestion(unknown, EXPECTATIONS)}`, { file: '--expect' });
  }
  const [deduplicated, ordered] = EXPECTATIONS.map((name) => expected.includes(name));
  if (ordered && own.anyOrder) {
    throw new InputError('cannot be combined with --expect ordered; keep one', { file: '--any-order' });
  }
  const limit = ownFlag('--limit', wholeNumber(0), own.limit) ?? (own.json ? LISTED_IN_JSON : LISTED_IN_TEXT);
  return { deduplicated, ordered, anyOrder: Boolean(own.anyOrder), limit };
}

export const verify: CliCommand = {
  name: 'verify',
  args: '[received...]',
  summary: 'Judge what came out of a pipeline (files, - for stdin, or kafka://HOST/TOPIC) against a truth log.',
  settings: ['plugin'],
  flags: {
    '--truth <file|url>': 'the log that --truth wrote; repeat it for each shard',
    '--expect <mend>': 'deduplicated or ordered: what the pipeline should have mended; repeatable',
    '--any-order': 'do not judge the order',
    '--ignore-fields <names>': 'top-level fields that the pipeline may add, change or remove; several with commas',
    '-m, --model <name>': 'expect only the events of this Master; several with commas',
    '--alerts <file>': 'score the ids that a detector flagged: precision, recall and delay for each kind of fault',
    '--kinds <kinds>': 'score the alerts against only these kinds of fault; several with commas',
    '--limit <n>': `how many findings of each sort to list (default ${LISTED_IN_TEXT}, or ${LISTED_IN_JSON} with --json)`,
    '--json': 'print one JSON object instead of tables',
  },
  repeatable: ['truth', 'expect', 'ignoreFields'],
  examples: [
    'verify --truth truth.ndjson received.ndjson',
    'verify --truth truth.ndjson kafka://localhost:9092/clean --expect deduplicated --json',
    'verify --truth truth.ndjson --alerts flagged.txt',
  ],
  async run(args, settings, _host, own) {
    const received = args.flat().filter((address) => address !== undefined);
    const truth = (own.truth ?? []) as string[];
    const alerts = own.alerts as string | undefined;
    if (truth.length === 0) throw new InputError('name the truth log with --truth; run and generate write one with it');
    if (received.length === 0 && alerts === undefined) {
      throw new InputError('name what arrived: a file, - for stdin, or kafka://HOST/TOPIC; or give --alerts');
    }
    if ([...truth, ...received, alerts].filter((address) => address === '-').length > 1) {
      throw new InputError('only one input can be stdin');
    }
    if (own.kinds !== undefined && alerts === undefined) throw new InputError('it needs --alerts', { file: '--kinds' });
    const expectations = expectationsOf(own);
    const [analysis, { renderVerdict }, { loadPlugins }] = await Promise.all([
      import('../analysis/verify/index.ts'),
      import('../analysis/verify/render.ts'),
      import('../generators/plugins.ts'),
    ]);
    const verdict = await analysis.verify({
      ...{ truth, received, alerts, ...expectations },
      masters: itemsOf(own.model),
      kinds: itemsOf(own.kinds),
      ignoredFields: itemsOf(own.ignoreFields) ?? [],
      plugins: await loadPlugins(settings.plugin ?? []),
    });
    await print(own.json ? `${toJson(verdict)}\n` : renderVerdict(verdict));
    return verdict.passed ? EXIT.done : EXIT.failed;
  },
};
