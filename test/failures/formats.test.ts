// How tools of this kind fail their users, tried on every format of file. One run writes them all.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { checkReload } from '../../src/delivery/encodings.ts';
import { formats } from '../../src/encoders/index.ts';
import { headwater, launch, waitFor } from '../support/cli.ts';
import { master, simulate } from '../support/simulate.ts';

const files = {
  's.yaml': `Source: { count: 7, schema: { id: $index } }
Master:
  schema:
    text: "pick(['I', 'i', 'a,b', 'é😀', ''])"
    at: { value: "timestamp('2026-03-28', '2026-03-30')", nulls: 10% }
    day: date('1900-01-01', '2100-01-01')
    price: { value: "float(0, 99999)", type: "decimal(9,2)" }
    big: int(0, 9223372036854775807)
`,
};
const inFiles = formats.filter(({ carriers }) => carriers.includes('documents'));
const NAMES = inFiles.map(({ extensions }) => `out/a.${extensions[0]}`).sort();
const ARGS = [
  'generate',
  's.yaml',
  '--seed',
  '1',
  '--start',
  '2026-03-29 00:30',
  ...NAMES.map((name) => `--to=file:${name}`),
];

const listed = ({ cwd }) => readdirSync(join(cwd, 'out')).map((name) => `out/${name}`);
const textOf = ({ cwd }, name) => readFileSync(join(cwd, name), 'latin1');

/** A table's widths and headers follow its batches, so only its cells are compared. */
function contentOf(run, name) {
  const text = textOf(run, name);
  return name.endsWith('.txt') ? text.replace(/^(text .*|[- ]*)\n/gm, '').replace(/ +/g, ' ') : text;
}

const differing = (one, other) => NAMES.filter((name) => contentOf(one, name) !== contentOf(other, name));

test('each has the same bytes under any time zone, locale and number of workers', async () => {
  const [plain, foreign] = await Promise.all([
    headwater([...ARGS, '--rows', '3000'], { files }),
    headwater([...ARGS, '--rows', '3000', '--workers', '2'], {
      files,
      env: { TZ: 'Asia/Kathmandu', LC_ALL: 'tr_TR.UTF-8' },
    }),
  ]);
  expect(differing(plain, foreign)).toEqual([]);
});

test('after Ctrl-C each is the file of a complete run of that length', async () => {
  const stopped = launch([...ARGS, '--rows', '1000000000'], { files });
  await waitFor(() => expect(listed(stopped)).toHaveLength(NAMES.length));
  stopped.child.kill('SIGINT');
  expect([(await stopped.exited).code, listed(stopped)]).toEqual([0, NAMES]);
  const complete = await headwater([...ARGS, '--rows', String(stopped.logs().at(-1).generated)], { files });
  expect(differing(stopped, complete)).toEqual([]);
});

test('on a full disk none gets its final name, and the run fails', async () => {
  const run = await headwater([...ARGS, '--rows', '3000'], { files, shell: 'ulimit -f 8; exec "$@"' });
  expect([run.code, listed(run)]).toEqual([1, NAMES.map((name) => `${name}.part`)]);
  expect(
    run
      .logs()
      .at(-1)
      .sinks.map(({ delivered, failed }) => [delivered, failed]),
  ).toEqual(NAMES.map(() => [0, 3000]));
});

test.each(inFiles.filter(({ tolerance }) => tolerance !== 'any'))(
  'a reload may change the values that $name gets, but not its columns',
  ({ name }) => {
    const mastersWith = (fields) => simulate(master(fields)).simulation.masters;
    const encoding = {
      spec: sinkFromUrl(`file:a?format=${name}`),
      masters: mastersWith({ n: 'int(1, 5)' }),
      takes: [true],
    };
    const wider = { n: { value: 'int(1, 9)', anomaly: { magnitude: 2, frequency: 1 } }, h: { value: 1, hidden: true } };
    expect(() => checkReload(encoding, mastersWith(wider))).not.toThrow();
    expect(() => checkReload(encoding, mastersWith({ m: 'int(1, 5)' }))).toThrow('fixed columns');
  },
);
