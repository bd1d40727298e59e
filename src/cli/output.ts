// Where the result of a command goes: to stdout, or into the file of `--out`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Settings } from '../config/settings.ts';
import { InputError } from '../core/errors.ts';
import { isClosedPipe, openStandardOutput } from '../core/standard-output.ts';
import { describeFileError, writing } from '../core/text.ts';

/** Throws an InputError if the text was not written, unless its reader has gone. */
export async function print(text: string): Promise<void> {
  const error = await new Promise<Error | null | undefined>((done) => openStandardOutput().stream.write(text, done));
  if (error && !isClosedPipe(error)) throw new InputError(`cannot write to stdout: ${describeFileError(error)}`);
}

export async function save(text: string, { out = '-', overwrite }: Settings): Promise<void> {
  if (out === '-') return print(text);
  writing(out, undefined, () => {
    mkdirSync(dirname(out), { recursive: true });
    try {
      writeFileSync(out, text, { flag: overwrite ? 'w' : 'wx' });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      throw new InputError(`cannot write ${out}: it exists; name another file, or add --overwrite`);
    }
  });
}
