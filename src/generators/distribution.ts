import type { Random } from '../core/random.ts';
import type { DataType } from '../core/types.ts';
import type { Builtin, Traits } from './builtin.ts';
import { constantsOf, refuse } from './params.ts';
import { drawProbability } from './special-functions.ts';

/** A distribution with all its parameters set. Without a `draw` of its own it is drawn through its quantile. */
export interface Law extends Traits {
  readonly quantile: (probability: number) => number;
  readonly draw?: (random: Random) => number;
}

interface Distribution extends Omit<Builtin, 'bind'> {
  readonly type: DataType;
  /** Checks the parameters. With computed arguments it runs for each event, so it must put off all costly work. */
  law(...parameters: number[]): Law;
}

export function distribution({ type, law, ...declaration }: Distribution): Builtin {
  return {
    ...declaration,
    bind(site) {
      const constants = constantsOf<number[]>(site);
      if (constants) {
        const { draw, ...traits } = law(...constants);
        const { quantile } = traits;
        return { type, ...traits, draw: draw ?? ((random) => quantile(drawProbability(random))) };
      }
      return {
        type,
        draw(random, _moment, a: number, b: number, c: number, d: number) {
          const { draw, quantile } = law(a, b, c, d);
          return draw ? draw(random) : quantile(drawProbability(random));
        },
      };
    },
  };
}

export function checkRange(name: string, value: number, min: number, max = Number.MAX_VALUE): void {
  if (value >= min && value <= max) return;
  refuse(name, max === Number.MAX_VALUE ? `at least ${min}` : `a number from ${min} to ${max}`, value);
}

export function checkPositive(name: string, value: number): void {
  if (!(value > 0 && value <= Number.MAX_VALUE)) refuse(name, 'more than 0', value);
}

export function checkWhole(name: string, value: number, min: number, max: number): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) {
    refuse(name, `a whole number from ${min} to ${max}`, value);
  }
}
