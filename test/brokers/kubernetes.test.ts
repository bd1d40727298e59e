import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { folderWith, headwater, inRepo } from '../support/cli.ts';
import { pythonWith } from './support/python.ts';

const manifests = ['job', 'statefulset'].map((name) => [
  name,
  readFileSync(inRepo(`deploy/kubernetes/${name}.yaml`), 'utf8'),
]);

test.each(manifests)('the %s fits the published schemas, and with a typo does not', async (_name, text) => {
  const validator = join(dirname(await pythonWith(['kubernetes-validate==1.37.0'])), 'kubernetes-validate');
  const cwd = folderWith({ 'good.yaml': text, 'bad.yaml': text.replace('volumeMounts', 'volumeMount') });
  expect(
    ['good.yaml', 'bad.yaml'].map((file) => spawnSync(validator, ['--strict', file], { cwd }).status === 0),
  ).toEqual([true, false]);
});

test.each(manifests)("the %s's arguments run, and its shards match its pods", async (_name, text) => {
  const { spec } = parseAllDocuments(text).at(-1).toJS();
  const { args } = spec.template.spec.containers[0];
  expect(args).toContain(`--shard=$(SHARD)/${spec.completions ?? spec.replicas}`);
  const local = args
    .filter((arg) => !/^--(to|rows|host)=/.test(arg))
    .map((arg) =>
      arg
        .replace('$(SHARD)', '1')
        .replace('$(START)', '2026-01-01')
        .replace(/\/(schema|state)\//, ''),
    );
  const files = { 'schema.yaml': 'Source: { count: 4, schema: { id: $index } }\nMaster: { count: 8, schema: {} }' };
  const run = await headwater(local, { files, env: { MGMT_PORT: 'off', API_PORT: 'off' } });
  expect([run.code, run.events().map(({ source }) => source.id)]).toEqual([0, [1, 1]]);
});
