import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, show } from '../core/errors.ts';
import { packagePath } from '../core/package-path.ts';
import { suggestion } from '../core/suggest.ts';
import { type CliCommand, EXIT } from './command.ts';
import { print, save } from './output.ts';

/** Each example's first line is a comment that says what it shows. */
function listing(folder: string, names: readonly string[]): string {
  const width = Math.max(...names.map((name) => name.length));
  const summaryOf = (name: string): string =>
    readFileSync(join(folder, `${name}.yaml`), 'utf8')
      .split('\n', 1)[0]
      .slice(2);
  const lines = names.map((name) => `${name.padEnd(width)}  ${summaryOf(name)}`);
  return `${lines.join('\n')}\n\nCopy one with: headwater init NAME [FILE]\n`;
}

export const init: CliCommand = {
  name: 'init',
  args: '[example] [file]',
  summary: 'List the example schemas, or copy one to start from.',
  settings: ['out', 'overwrite'],
  examples: ['init', 'init shop', 'init factory fleet.yaml'],
  async run([name, file], { out, overwrite }, { terminal }) {
    const folder = packagePath('schemas');
    const names = readdirSync(folder).flatMap((entry) => /^(.*)\.yaml$/.exec(entry)?.[1] ?? []);
    if (name === undefined) {
      await print(listing(folder, names));
      return EXIT.done;
    }
    if (!names.includes(name)) throw new InputError(`there is no example ${show(name)}${suggestion(name, names)}`);
    const target = file ?? out ?? `${name}.yaml`;
    await save(readFileSync(join(folder, `${name}.yaml`), 'utf8'), { out: target, overwrite });
    if (target !== '-') terminal.tell(`Wrote ${target}. Try: headwater generate ${target}`, 'wrote', { file: target });
    return EXIT.done;
  },
};
