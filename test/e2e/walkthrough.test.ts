import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, inRepo, MAIN } from '../support/cli.ts';

test("the walk-through's commands print what the page shows", () => {
  const cwd = folderWith();
  cpSync(inRepo('examples/walkthrough'), cwd, { recursive: true });
  const page = readFileSync(inRepo('docs/walkthrough.md'), 'utf8');
  const steps = [...page.matchAll(/```sh\n([^`]*)```\n\n```text\n([^`]*)```/g)];
  expect(steps).toHaveLength(page.split('```sh').length - 1);
  expect(steps.length).toBeGreaterThan(0);

  const env = { PATH: `${dirname(process.execPath)}:${process.env.PATH}`, MAIN };
  for (const [, commands, shown] of steps) {
    const script = `set -e; headwater() { node "$MAIN" "$@"; }\n${commands}`;
    const { stdout, status } = spawnSync('sh', ['-c', script], { cwd, env, encoding: 'utf8' });
    expect({ stdout, status }).toEqual({ stdout: shown, status: shown.includes('Failed') ? 1 : 0 });
  }
});
