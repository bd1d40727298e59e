// Levels that depend on the time since the start of the run alone: the shapes of a load test.
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { duration, number } from '../core/options.ts';
import { FLOAT, typeOfAll } from '../core/types.ts';
import { formatDuration } from '../core/units.ts';
import type { Builtin } from './builtin.ts';
import { constantParam, numberParam, numberType, period, plain, refuse } from './params.ts';

export const profiles: readonly Builtin[] = [
  plain({
    name: 'ramp',
    summary: 'Goes in a straight line from `from` to `to` in the time `over`, and stays there. It sets off at `after`.',
    params: [
      numberParam('from'),
      numberParam('to'),
      constantParam('over', period),
      constantParam('after', duration.default(0)),
    ],
    examples: ["ramp(100, 5000, '10m')"],
    type: FLOAT,
    draw(_random, { elapsedMs }, from: number, to: number, overMs: number, afterMs: number) {
      const share = Math.max(0, elapsedMs - afterMs) / overMs;
      return share >= 1 ? to : from + (to - from) * share;
    },
  }),
  {
    name: 'steps',
    summary:
      'Holds each level for the time `each`, which may be a list with a duration for each level. It stays at the last level, or starts again if `repeat` is true.',
    params: [
      constantParam('levels', z.array(number).min(1)),
      constantParam('each', z.union([period, z.array(period)], 'expected a duration above 0, or a list of them')),
      constantParam('repeat', z.boolean().default(false)),
    ],
    examples: ["steps([100, 500, 1000], '1m')", "steps([10, 200], ['50s', '10s'], true)"],
    bind({ args }) {
      const [levels, each, repeat] = args.map(({ value }) => value) as [number[], number | number[], boolean];
      const lengths = Array.isArray(each) ? each : levels.map(() => each);
      if (lengths.length !== levels.length)
        refuse('each', `${levels.length} durations, one for each level`, lengths.length);
      const ends: number[] = [];
      for (const length of lengths) ends.push((ends.at(-1) ?? 0) + length);
      const last = levels.length - 1;
      return {
        type: typeOfAll(levels),
        draw(_random, { elapsedMs }) {
          const position = repeat ? elapsedMs % ends[last] : elapsedMs;
          let step = 0;
          while (step < last && ends[step] <= position) step++;
          return levels[step];
        },
      };
    },
  },
  plain({
    name: 'burst',
    summary:
      'Is `base`, but `peak` for the time `length` once in `every`. The first burst is at `first`, by default after one `every`.',
    params: [
      numberParam('base'),
      numberParam('peak'),
      constantParam('every', period),
      constantParam('length', period),
      constantParam('first', duration.optional()),
    ],
    examples: ["burst(100, 5000, '5m', '20s')"],
    type(base, peak, every, length) {
      const [everyMs, lengthMs] = [every.value as number, length.value as number];
      if (lengthMs > everyMs) {
        throw new InputError(
          `a burst of ${formatDuration(lengthMs)} does not fit in every ${formatDuration(everyMs)}; swap them`,
        );
      }
      return numberType(base, peak);
    },
    draw: (_random, { elapsedMs }, base: number, peak: number, everyMs: number, lengthMs: number, firstMs = everyMs) =>
      elapsedMs >= firstMs && (elapsedMs - firstMs) % everyMs < lengthMs ? peak : base,
  }),
];
