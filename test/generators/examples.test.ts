import { expect, test } from 'vitest';
import { compileProgram } from '../../src/compiler/program.ts';
import { Problems } from '../../src/core/errors.ts';
import { parseYaml } from '../../src/core/yaml.ts';
import { conform } from '../../src/generators/conform.ts';
import { builtins } from '../../src/generators/index.ts';
import { generate } from '../../src/index.ts';
import { readSchema } from '../../src/schema/load.ts';
import { START } from '../support/call.ts';

function eventType(text) {
  const problems = new Problems();
  const schema = readSchema(parseYaml(text, 'example'), problems, false);
  return compileProgram(schema, { seed: 1, startMs: START }, problems).masters[0].info.type;
}

test.each(builtins.flatMap(({ examples }) => examples))('%s gives values of its declared type', async (example) => {
  const text = JSON.stringify({ records: [{ type: 'Master', schema: { result: example } }] });
  const events = await generate(text, { rows: 20, seed: 1, start: START }).toArray();
  const type = eventType(text);
  expect(events).toHaveLength(20);
  expect(events.map((event) => conform(event, type))).toEqual(events);
});
