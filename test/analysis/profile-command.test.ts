import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAIN, scratchFolder } from '../support/sink-contract.ts';

function profile(input, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'real.csv'), 'x\n1\n2\n3\n4\n');
  return spawnSync(process.execPath, [MAIN, 'profile', '-', ...flags], { cwd, input, encoding: 'utf8' });
}

test('the exit code says whether the data is like the real data', () => {
  const data = 'x\n2\n3\n4\n5\n';
  expect(profile(data, '--against', 'real.csv')).toMatchObject({ status: 1, stdout: expect.stringContaining('FAIL') });
  const { status, stdout } = profile(data, '--against', 'real.csv', '--max-ks', '0.25', '--json', '--head', '1');
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ rows: 4, head: [{ x: 2 }], against: { distributions: [{ ks: 0.25 }] } });
});

test('a threshold that would be ignored is bad input', () => {
  const refusal = { status: 2, stdout: '', stderr: expect.stringContaining('--max-ks: it needs --against') };
  expect(profile('x\n1\n', '--max-ks', '0.2')).toMatchObject(refusal);
});
