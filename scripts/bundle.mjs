// Bundles src/ into a few files, because Node takes longer to find and link hundreds of modules than to run them.
import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { rolldown } from 'rolldown';

export const CHUNKS = 'chunks';

/** The libraries that every run loads. All others stay in node_modules, and are loaded on first use. */
const BUNDLED = ['acorn', 'commander', 'yaml', 'zod'];
/** The executable, the library, the sandbox's process, and the declarations that the reference scripts read. */
const ENTRIES = [
  'main.ts',
  'index.ts',
  'control/http/sandbox/host.ts',
  'generators/index.ts',
  'schema/declarations.ts',
  'schema/faults.ts',
];
/** The file that a worker thread starts from is an entry too. */
const WORKER_ENTRY = /(^|[/-])worker\.ts$/;
const PATH_TO_DIST = '__PATH_TO_DIST__';

const slashed = (path) => path.replaceAll(sep, '/');

/** Gives each module the `import.meta.url` that it would have in dist/ without bundling. */
function keepModuleUrls(source) {
  return {
    name: 'keep-module-urls',
    transform: {
      filter: { code: 'import.meta.url' },
      handler(code, id) {
        const path = slashed(relative(source, id)).replace(/\.ts$/, '.js');
        return code.replaceAll('import.meta.url', `new URL('${PATH_TO_DIST}/${path}', import.meta.url).href`);
      },
    },
    renderChunk: (code, { fileName }) =>
      code.replaceAll(PATH_TO_DIST, posix.relative(posix.dirname(fileName), '.') || '.'),
  };
}

function licences(root) {
  const sections = BUNDLED.map((name) => {
    const read = (file) => readFileSync(join(root, 'node_modules', name, file), 'utf8');
    return `${name} ${JSON.parse(read('package.json')).version}\n\n${read('LICENSE').trim()}\n`;
  });
  return ['The files in this folder include the following libraries.\n', ...sections].join(`\n${'-'.repeat(80)}\n`);
}

/** The files of dist/, as pairs of path and text. An entry comes after the chunks that it imports. */
export async function bundle(root) {
  const source = join(root, 'src');
  const workers = readdirSync(source, { recursive: true })
    .map(slashed)
    .filter((path) => WORKER_ENTRY.test(path));
  const build = await rolldown({
    cwd: root,
    input: Object.fromEntries([...ENTRIES, ...workers].map((path) => [path.replace(/\.ts$/, ''), join(source, path)])),
    platform: 'node',
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && !BUNDLED.includes(id.split('/')[0]),
    plugins: [keepModuleUrls(source)],
    // The compiler reports a missing export, with a better message.
    shimMissingExports: true,
    logLevel: 'silent',
  });
  try {
    const { output } = await build.generate({ chunkFileNames: `${CHUNKS}/[name]-[hash].js`, comments: false });
    const files = output.toSorted((a, b) => a.isEntry - b.isEntry).map(({ fileName, code }) => [fileName, code]);
    return [['LICENSES.txt', licences(root)], ...files];
  } finally {
    await build.close();
  }
}
