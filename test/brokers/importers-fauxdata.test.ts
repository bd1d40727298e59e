// `fauxdata validate` judges the files that Headwater writes from fauxdata's schemas.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { folderWith, headwater } from '../support/cli.ts';
import { pythonWith } from './support/python.ts';

const SCHEMA = `
name: members
rows: 400
seed: 3
locale: DE
output: { format: csv, path: out/members.csv }
columns:
  number: { type: int, min: 1, max: 400, unique: true }
  mail: { type: string, preset: email, unique: true }
  country: { type: string, preset: country_code_2 }
  badge: { type: string, pattern: "[A-Z]{2}-[0-9]{3}", null_probability: 0.2 }
  nick: { type: string, min_length: 4, max_length: 7 }
  floor: { type: int, min: 1, max: 30 }
  desk: { type: int, min: 1, max: 30 }
  fee: { type: float, min: 0.005, max: 9.999, precision: 2 }
  tier: { type: string, values: [basic, "plus, extra"] }
  joined: { type: date, min: 2021-05-01, max: 2021-05-09 }
  seen: { type: datetime, min: "2023-01-01T00:00:00", max: "2023-01-02T12:00:00" }
validation:
  - { rule: col_exists, columns: [number, badge, seen] }
  - { rule: col_vals_not_null, columns: [number, mail, fee] }
  - { rule: rows_distinct, columns: [number] }
  - { rule: rows_distinct, column: mail }
  - { rule: rows_distinct, columns: [floor, desk] }
  - { rule: col_vals_regex, column: mail, pattern: "^[^@]+@[^@]+\\\\.[^@]+$" }
  - { rule: col_vals_regex, column: badge, pattern: "^[A-Z]{2}-[0-9]{3}$" }
  - { rule: col_vals_str_len, column: nick, min: 4, max: 7 }
  - { rule: col_vals_between, column: fee, min: 0.005, max: 9.999 }
  - { rule: col_vals_gt, column: floor, min: 0 }
  - { rule: col_vals_le, column: desk, max: 30 }
  - { rule: col_vals_in_set, column: tier, values: [basic, "plus, extra"] }
  - { rule: col_vals_in_set, column: country, values: [DE] }
`;

let fauxdata: string;
beforeAll(async () => {
  // pointblank imports importlib-resources without declaring it.
  const judge = ['fauxdata-cli==0.2.1', 'pointblank==1.1.1', 'great-tables==1.3.0', 'importlib-resources==6.5.2'];
  fauxdata = join(dirname(await pythonWith(judge)), 'fauxdata');
}, 600_000);

const validate = (cwd, file) => promisify(execFile)(fauxdata, ['validate', file, 'schema.yml'], { cwd });

test.each([
  ['out/members.csv', []],
  ['members.parquet', ['-o', 'members.parquet']],
])('it accepts %s', { timeout: 120_000 }, async (file, flags) => {
  const cwd = folderWith({ 'schema.yml': SCHEMA });
  expect((await headwater(['generate', 'schema.yml', ...flags], { cwd })).code).toBe(0);
  expect((await validate(cwd, file)).stdout).toMatch(/passed/i);
});

test('it refuses the file once a row is repeated', { timeout: 120_000 }, async () => {
  const cwd = folderWith({ 'schema.yml': SCHEMA });
  await headwater(['generate', 'schema.yml'], { cwd });
  const text = readFileSync(join(cwd, 'out/members.csv'), 'utf8');
  writeFileSync(join(cwd, 'twice.csv'), `${text}${text.split('\n')[1]}\n`);
  await expect(validate(cwd, 'twice.csv')).rejects.toMatchObject({ code: 1, stdout: expect.stringMatching(/FAIL/) });
});
