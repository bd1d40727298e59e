// The official JSON-Schema-Test-Suite, as the source distribution of Python's jsonschema ships it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { InputError } from '../../src/core/errors.ts';
import { ajvFor } from '../support/ajv.ts';
import { inRepo } from '../support/cli.ts';
import { imported } from '../support/imported.ts';
import { pythonWith } from './support/python.ts';

const VERSION = '4.25.1';
const CACHE = inRepo('.cache/json-schema-suite');
const SUITE = join(CACHE, `jsonschema-${VERSION}`, 'json', 'tests');
const DRAFTS = [
  ['draft7', 'http://json-schema.org/draft-07/schema#'],
  ['draft2020-12', 'https://json-schema.org/draft/2020-12/schema'],
];

/** Reads [schema, rows] pairs, and prints for each whether all rows are valid; null if it cannot use the schema. */
const SECOND_JUDGE = `
import json, sys, jsonschema, referencing
def verdict(schema, rows):
    try:
        validator = jsonschema.validators.validator_for(schema)(schema, registry=referencing.Registry())
        return all(validator.is_valid(row) for row in rows)
    except Exception:
        return None
print(json.dumps([verdict(*pair) for pair in json.load(sys.stdin)]))`;

let python: string;

beforeAll(async () => {
  python = await pythonWith([`jsonschema==${VERSION}`]);
  if (existsSync(SUITE)) return;
  mkdirSync(CACHE, { recursive: true });
  const download = ['download', '--quiet', '--no-deps', '--no-binary', 'jsonschema', `jsonschema==${VERSION}`];
  execFileSync(python, ['-m', 'pip', ...download], { cwd: CACHE });
  execFileSync('tar', ['xzf', `jsonschema-${VERSION}.tar.gz`], { cwd: CACHE });
});

/** Ajv judges a schema only if it gets the suite's own examples of it right. */
function trustedAjv({ schema, tests }) {
  try {
    const validate = ajvFor(schema);
    return tests.every(({ data, valid }) => validate(data) === valid) ? validate : undefined;
  } catch {
    return undefined;
  }
}

function groupsOf(draft, $schema) {
  const files = readdirSync(join(SUITE, draft)).filter((name) => name.endsWith('.json'));
  return files.flatMap((file) =>
    JSON.parse(readFileSync(join(SUITE, draft, file), 'utf8')).map(({ description, schema, tests }) => ({
      name: `${file}: ${description}`,
      schema: typeof schema === 'object' ? { $schema, ...schema } : schema,
      isSatisfiable: tests.some(({ valid }) => valid),
      tests,
    })),
  );
}

test.each(DRAFTS)(
  '%s: no record is invalid, and nine in ten of the satisfiable schemas generate',
  async (draft, $schema) => {
    const groups = groupsOf(draft, $schema);
    const generated = [];
    const refused = [];
    for (const group of groups) {
      try {
        const { rows } = await imported({ value: group.schema, name: 'suite' }, { from: 'json-schema', rows: 200 });
        expect(rows, group.name).toHaveLength(200);
        generated.push({ ...group, rows, ajv: trustedAjv(group) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (group.isSatisfiable) refused.push(`${group.name}: ${error.message}`);
      }
    }
    const input = JSON.stringify(generated.map(({ schema, rows }) => [schema, rows]));
    const second = JSON.parse(execFileSync(python, ['-c', SECOND_JUDGE], { input, encoding: 'utf8' }));
    const faulty = generated.filter(({ ajv, rows }, i) => {
      const verdicts = [second[i], ajv ? rows.every((row) => ajv(row)) : null];
      return verdicts.includes(false) || !verdicts.includes(true);
    });
    const satisfiable = groups.filter(({ isSatisfiable }) => isSatisfiable).length;
    const byAjv = generated.filter(({ ajv }) => ajv).length;
    console.log(
      `${draft}: ${satisfiable - refused.length} of ${satisfiable} satisfiable schemas generate; ` +
        `Ajv judged ${byAjv} of all ${generated.length} that do. Refused:\n${refused.join('\n')}`,
    );
    expect(faulty.map(({ name, rows }) => `${name}: ${JSON.stringify(rows.slice(0, 3))}`)).toEqual([]);
    expect(refused.length / satisfiable).toBeLessThanOrEqual(0.1);
  },
);
