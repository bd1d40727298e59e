import { INT64_RANGE } from '../../core/types.ts';
import { roundTo } from '../../generators/numbers.ts';
import { call, type Expr, expr } from '../../importers/expr.ts';
import type { Field } from '../../importers/fields.ts';
import { usualRange } from '../../importers/guess.ts';
import { fitDistribution, quantileOf, roundest } from './distributions.ts';
import { type Learner, pickField, type Spot } from './learner.ts';
import { isIdName, isMomentName, isSecretName } from './names.ts';
import type { Column } from './sample.ts';

/** Fewer values than this show no distribution. */
export const FEWEST_FITTED = 10;
const MOST_DECIMALS = 8;

/** Undefined if they have more than are worth stating. */
function decimalsOf(values: readonly number[]): number | undefined {
  let decimals = 0;
  for (const value of values) {
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return undefined;
    while (roundTo(value, decimals) !== value) if (++decimals > MOST_DECIMALS) return undefined;
  }
  return decimals;
}

/** A counter like one whose values rise from row to row, with their mean step. It starts at a round number. */
export function sequenceOf({ values, rows }: Column<number>): Expr | undefined {
  if (!values.every((value, i) => Number.isSafeInteger(value) && (i === 0 || value > values[i - 1]))) return undefined;
  const last = values.length - 1;
  const step = last === 0 ? 1 : Math.max(1, Math.round((values[last] - values[0]) / (rows[last] - rows[0])));
  const [first] = values;
  const leeway = values.length < FEWEST_FITTED ? Math.abs(first) / 5 : Math.max(1, (values[last] - first) / 50);
  const start = first === Number(first.toPrecision(1)) ? first : Math.floor(roundest(first - leeway, first));
  const steps = step === 1 ? expr`$index` : expr`$index * ${step}`;
  return start === 0 ? steps : expr`${steps} + ${start}`;
}

/** Any number with as many digits. */
function withDigitsOf(values: readonly (number | bigint)[]): Field {
  const lengths = values.map((value) => String(BigInt(value)).replace('-', '').length);
  const [fewest, most] = [lengths.reduce((a, b) => Math.min(a, b)), lengths.reduce((a, b) => Math.max(a, b))];
  const [least, greatest] = [10n ** BigInt(Math.min(19, fewest) - 1), 10n ** BigInt(most) - 1n];
  const max = greatest > INT64_RANGE.max ? INT64_RANGE.max : greatest;
  return { value: call('int', values.some((value) => value < 0) ? -max : least, max) };
}

function epochOf(values: readonly number[], name: string): Expr | undefined {
  const unit = Object.entries({ s: 1e9, ms: 1e12, us: 1e15 }).find(([, least]) =>
    values.every((value) => value >= least && value < 4 * least),
  )?.[0];
  if (!unit || !isMomentName(name)) return undefined;
  return unit === 'ms' ? expr`$time` : expr`toEpoch(now(), ${unit})`;
}

/** A few values say little, so the range is the one that the name suggests, or else a wide one around them. */
function guessedRange(values: readonly number[], decimals: number | undefined, name: string): Expr {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  const usual = usualRange(name);
  const widened = (end: number, factors: readonly number[]): number => {
    const [a, b] = factors.map((factor) => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, end * factor)));
    return roundest(Math.min(a, b), Math.max(a, b));
  };
  const [inward, outward] = [
    [0.4, 0.6],
    [1.4, 2],
  ];
  const isUsual = usual && least >= usual.min && greatest <= usual.max;
  const min = isUsual ? usual.min : widened(least, least > 0 ? inward : outward);
  const max = isUsual ? usual.max : widened(greatest, greatest < 0 ? inward : outward) || (min < 0 ? 0 : 10);
  if (decimals !== 0 || Math.max(-min, max) > Number.MAX_SAFE_INTEGER) return call('float', min, max, decimals);
  return call('int', Math.floor(min), Math.ceil(max));
}

export function learnNumbers(column: Column<number | bigint>, spot: Spot, learner: Learner): Field {
  const { name, isRepeated, path } = spot;
  const isWhole = column.values.every((value) => typeof value === 'bigint' || Number.isSafeInteger(value));
  if (isWhole && (isSecretName(name) || column.values.some((value) => typeof value === 'bigint'))) {
    return withDigitsOf(column.values);
  }
  const { rows } = column;
  const values = column.values.map(Number);
  const countsRows =
    values.length >= FEWEST_FITTED && [0, 1].some((from) => values.every((value, i) => value === rows[i] + from));
  const isOwnId = /^_?id$/i.test(name);
  // One `user_id` is no sign of a counter, but one `id` is.
  const mayCount = countsRows || (isIdName(name) && (values.length >= 3 || isOwnId));
  // A row's own id must not repeat, also where the file is sorted by something else.
  const counted = isOwnId ? values.toSorted((a, b) => a - b) : values;
  const sequence = mayCount && !isRepeated ? sequenceOf({ values: counted, rows }) : undefined;
  if (sequence) return { value: sequence };

  const decimals = decimalsOf(values);
  if (values.length < FEWEST_FITTED) {
    const { common, distinct } = learner.tally(values);
    const epoch = epochOf(values, name);
    return !epoch && common.length === distinct
      ? pickField(common)
      : { value: epoch ?? guessedRange(values, decimals, name) };
  }
  const fit = fitDistribution(Float64Array.from(values).sort(), decimals, learner);
  const quantile = quantileOf(fit);
  if (quantile(1e-9) === quantile(1 - 1e-9)) return { const: quantile(0.5) };
  const round = fit.isRounded ? undefined : decimals;
  if (!isRepeated) {
    learner.correlatable.push({
      path: path.join('.'),
      quantile,
      byRow: new Map(values.map((value, i) => [rows[i], value])),
    });
  }
  return { value: call(fit.name, ...fit.args), round };
}
