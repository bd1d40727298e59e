// Fibber's own schema files and the examples of its manual, unchanged.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { headwater, inRepo, parseLines } from '../support/cli.ts';

const read = (path) => readFileSync(inRepo(`../shared/${path}`), 'utf8');
const files = readdirSync(inRepo('../shared/corpus/fibber')).filter(
  (name) => name.endsWith('.yaml') && name !== 'sink.yaml',
);
const blocks = read('references/010_datagenerator.txt').match(/^(records:\n)? {2}- type: .*\n( {2,}\S.*\n)+/gm);
// The first block is a template with placeholders, and the third is the Master that goes with the second's Ref.
const [, ref, masterOfRef, ...whole] = blocks;
const schemas = [
  ...files.map((name) => [name, read(`corpus/fibber/${name}`)]),
  ...[ref, ref + masterOfRef, ...whole].map((text, i) => [`example ${i + 1} of the manual`, text]),
];

function declared(text, type) {
  const document = parse(text);
  return (document.records?.find((record) => record.type === type) ?? document[type])?.schema.map(({ name }) => name);
}

test('all examples were found', () => expect([files.length, whole.length]).toEqual([8, 5]));

test.each(schemas)('%s loads, and gives the fields that it declares', async (_name, text) => {
  const [fields, sourceFields] = [declared(text, 'Master'), declared(text, 'Source')];
  if (!fields) {
    expect((await headwater(['check', 's.yaml'], { files: { 's.yaml': text } })).code).toBe(0);
    return;
  }
  const env = { '.env': read('corpus/fibber/sample.env') };
  const daemon = ['-s', 's.yaml', '-r', '25', '-i', '1', '-p', '0', '--mgmt-port', '0', '-a', 'off'];
  const runs = await Promise.all([
    headwater(['generate', 's.yaml', '-r', '25'], { files: { 's.yaml': text } }),
    headwater(daemon, { files: { 's.yaml': text, ...env } }),
  ]);
  for (const run of runs) {
    expect([run.code, run.events().length]).toEqual([0, 25]);
    for (const event of run.events()) {
      expect(Object.keys(event)).toEqual([...fields, 'eventtime', ...(sourceFields ? ['source'] : [])]);
      expect(Object.keys(event.source ?? {})).toEqual(sourceFields ?? []);
      expect(Object.values(event)).not.toContain(null);
    }
  }
  expect(parseLines(readFileSync(join(runs[1].cwd, 'gendata_1.json'), 'utf8'))).toEqual(runs[1].events().slice(10, 20));
});
