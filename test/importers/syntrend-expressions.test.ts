import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/core/errors.ts';
import { parseJinja } from '../../src/importers/syntrend/jinja.ts';
import { imported } from '../support/imported.ts';

const ITEMS = [
  { sku: 'a', price: 2.5 },
  { sku: 'b', price: 4 },
];

/** The value of an expression on a static, which casts nothing, with `new` standing for `drawn`. */
async function evaluate(expression, drawn = 7) {
  const value = { type: 'static', value: drawn, expression };
  return (await imported({ value, name: 'test' }, { from: 'syntrend' })).rows[0];
}

describe('an expression means what it does in Jinja', () => {
  test.each([
    ['new / 2', 3.5],
    ['-new // 2', -4],
    ['-new % 3', 2],
    ['2 ** 3 ** 2', 64],
    ['-2 ** 2', 4],
    ['1 - (2 - new)', 6],
    ['new - -1', 8],
    ['2 * 3 ~ 4', '64'],
    ["'a' ~ new ~ '${x}`\\\\' ~ '$' ~ '{'", 'a7${x}`\\${'],
    ["'ab' * 2 + 'c'", 'ababc'],
    ['[1] + [new]', [1, 7]],
    ['1 < new < 5', false],
    ['not new == 8 and new in [7] and 1 not in (2, 3)', true],
    ["new == '7'", false],
    ["'a' in {'a': 1}", true],
    ["'big' if new > 9 else 'mid' if new > 5 else 'small'", 'mid'],
    ["'some' if [] else 'none'", 'none'],
    ['[] or [new]', [7]],
    ['this(1) | default(new) + 5', 12],
    ["'' | default('empty', true)", 'empty'],
    ['this(1) is none and new is odd and new is not divisibleby 2', true],
    ["'abcdef'[1:-2] ~ 'abc'[-1] ~ 'abc'[::-1] ~ 'xy'[:1]", 'bcdccbax'],
    ["{'a': [1, 2]}.a.1", 2],
    ["{'a': 1}.get('b', 5)", 5],
    ['(new / 3) | round(2)', 2.33],
    ["(new / 3) | round(1, 'ceil')", 2.4],
    ["'12.7' | float | int", 12],
    ['[3, 1, 2, 1] | unique | sort(reverse=true) | join(", ")', '3, 2, 1'],
    ['range(1, 4) | sum + [4, 9] | max + "abc" | length', 18],
    ["' a b ' | trim | upper | replace(' ', '_')", 'A_B'],
    ["'a,b'.split(',') | last", 'b'],
    ["'%03d|%5.2f|%-3s|%%' % (-new, 1.5, 'a')", '-07| 1.50|a  |%'],
    ["'%s=%x' | format('n', 255)", 'n=ff'],
    ["'{0:04d}-{n:.1f}-{{}}'.format(new, n=2)", '0007-2.0-{}'],
    ['(degrees(pi) + sin(0) + cos(0)) | round', 181],
    ['random(3, 3) + interval + kwargs.value', 10],
    ['{{ 1_000 + 0x10 }}', 1016],
    ["(datetime(2024, 2, 28, 23) + timedelta(hours=new)).strftime('%m-%d %H')", '02-29 06'],
    ['(date(2024, 3, 1) - timedelta(1)).isoformat()', '2024-02-29'],
    ["('2024-01-02' | to_datetime - '2024-01-01' | to_datetime).total_seconds()", 86_400],
    ["('01.02.2024' | to_datetime('%d.%m.%Y') + '1d2H' | to_datetime) | to_timestamp", 1_706_839_200],
    ["('2024-02-01T10:00:00' | to_datetime('%d.%m.%Y')).hour", 10],
    ['time(9, 5)', '09:05:00'],
  ])('%s', async (expression, expected) => {
    expect(await evaluate(expression)).toEqual(expected);
  });

  test.each([
    ["new | iter('format', '{item.sku}:{item.price:.2f}') | join(' ')", 'a:2.50 b:4.00'],
    ["new | map(attribute='sku') | map('upper') | list", ['A', 'B']],
    ["new | iter('getattr', 'price') | iter('str')", ['2.5', '4']],
    ["new | sum(attribute='price')", 6.5],
    ["(new | sort(attribute='price', reverse=true) | first).sku", 'b'],
  ])('%s, over a list', async (expression, expected) => {
    expect(await evaluate(expression, ITEMS)).toEqual(expected);
  });
});

describe('what cannot be translated is refused', () => {
  test.each([
    ['new +', 'expected a value, found the end'],
    ['(new', 'expected "," or ")"'],
    ['new | uper', 'the filter "uper" is not supported; did you mean "upper"?'],
    ['neww', 'unknown name "neww"; did you mean "new"?'],
    ['new | round(1, 2, 3)', 'found 3 arguments'],
    ['this() + 1', 'this() is still being built'],
    ["'abc'[::2]", 'a slice with a step is not supported'],
    ["''.__class__.__mro__[1].__subclasses__()", 'the method "__subclasses__" is not supported'],
    ["constructor('return 1')", '"constructor" is not supported'],
    [`${'('.repeat(60)}1${')'.repeat(60)}`, 'may nest 50 deep'],
    ['1 + '.repeat(5000), 'may have 2000'],
  ])('%s', async (expression, message) => {
    await expect(evaluate(expression)).rejects.toThrow(message);
  });

  test('any run of tokens parses or gets an InputError', () => {
    const token = fc.constantFrom(
      ..."( ) [ ] { } , : . | = + ** // < ~ \" 1 1.5 'a' new if else not in is and".split(' '),
    );
    const property = fc.property(fc.array(token, { maxLength: 10 }), (tokens) => {
      try {
        expect(parseJinja(tokens.join(' ')).kind).toBeTypeOf('string');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
