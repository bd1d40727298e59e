// The dashboard's files: its code as one module for the browser, and the rest as it is.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';

const FOLDER = 'dashboard';

/** Files of dist/, as pairs of path and text. `npm run typecheck` checks the code. */
export async function bundlePage(root) {
  const source = join(root, 'src', FOLDER);
  const copied = readdirSync(source)
    .filter((name) => /\.(html|css|svg)$/.test(name))
    .map((name) => [`${FOLDER}/${name}`, readFileSync(join(source, name), 'utf8')]);
  const build = await rolldown({ cwd: root, input: join(source, 'main.ts'), platform: 'browser' });
  try {
    const { output } = await build.generate({ comments: false });
    return [...copied, [`${FOLDER}/main.js`, output[0].code]];
  } finally {
    await build.close();
  }
}
