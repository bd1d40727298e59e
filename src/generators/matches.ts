import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { z } from 'zod';
import { InputError, messageOf, show } from '../core/errors.ts';
import { BOOLEAN } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import { constantParam, textParam } from './params.ts';

const MAX_PATTERN_LENGTH = 10_000;

/** RE2 never backtracks, so no pattern can hold up a run. */
function compilePattern(pattern: string): RE2JS {
  const library: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  try {
    return library.RE2JS.compile(pattern);
  } catch (error) {
    throw new InputError(`cannot read the pattern ${show(pattern)}: ${messageOf(error).replace(/^.*?regexp: /, '')}`);
  }
}

export const matches: Builtin = {
  name: 'matches',
  summary:
    "Whether a pattern in RE2's syntax occurs in the text; `^` and `$` tie it to the ends. There are no lookarounds or backreferences, and it takes linear time.",
  params: [textParam('text'), constantParam('pattern', z.string().max(MAX_PATTERN_LENGTH))],
  examples: ["matches(uuid(), '^[0-9a-f]{8}-')"],
  pure: true,
  bind({ args: [, pattern] }) {
    const compiled = compilePattern(pattern.value as string);
    return { type: BOOLEAN, draw: (_random, _moment, text: string) => compiled.matcher(text).find() };
  },
};
