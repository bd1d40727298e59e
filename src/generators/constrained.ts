// Values under several constraints at once. Whether there are any is found out at load.
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { multiples } from '../core/multiples.ts';
import { number, wholeNumber } from '../core/options.ts';
import { textLanguage } from '../core/text-language.ts';
import { INT, STRING } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import { roundedType } from './numbers.ts';
import { constantParam, constantsOf, positive, textLength } from './params.ts';

const oneOrMore = (item: z.ZodType) => z.preprocess((value) => [value].flat(), z.array(item).min(1));

export const multipleOf: Builtin = {
  name: 'multipleOf',
  summary:
    'A multiple of `step`, or of each step in a list, from `min` to `max`, both included. It is a multiple of none in `notOf`, and is not in `except`. Numbers that fail the test by floating-point division, as 0.07 does for 0.01, are left out.',
  params: [
    constantParam('step', oneOrMore(positive)),
    constantParam('min', number),
    constantParam('max', number),
    constantParam('notOf', z.array(positive).optional()),
    constantParam('except', z.array(number).optional()),
  ],
  examples: ['multipleOf(0.25, 0, 10)', 'multipleOf(5, 0, 100, [10], [55])'],
  bind(site) {
    const [of, min, max, notOf = [], except = []] = constantsOf(site) as [
      number[],
      number,
      number,
      number[]?,
      number[]?,
    ];
    const found = multiples({ of, notOf, except, min, max });
    if (!found) throw new InputError(`there is no such multiple from ${min} to ${max}`);
    return { type: found.places > 0 ? roundedType(found.places) : INT, draw: found.draw };
  },
};

export const regexAll: Builtin = {
  name: 'regexAll',
  summary:
    'Text in which each of `patterns` finds a match and none of `avoid` does; `^` and `$` tie a pattern to the ends. Its length is in the bounds, and at most 16 more than it must be. Each of `patterns` may begin with lookaheads; other lookarounds and backreferences are refused.',
  params: [
    constantParam('patterns', z.array(z.string())),
    constantParam('avoid', z.array(z.string()).optional()),
    constantParam('minLength', textLength.default(0)),
    constantParam('maxLength', wholeNumber(0).optional()),
  ],
  examples: ["regexAll(['[A-Z]', '[0-9]'], [' '], 8, 12)"],
  bind(site) {
    const [must, mustNot = [], min, max = Infinity] = constantsOf(site) as [
      string[],
      string[] | undefined,
      number,
      number?,
    ];
    const language = textLanguage({ must, mustNot, min, max });
    if (!language) throw new InputError('no text satisfies all these patterns and lengths');
    return { type: STRING, draw: language.draw };
  },
};
