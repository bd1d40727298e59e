// Each mistake must be named with its place and its mend, before any event.
import { expect, test } from 'vitest';
import { problemsOf } from '../support/simulate.ts';

const withField = (line) => `Master:\n  schema:\n    ${line}\n`;

test.each([
  ['x: { valeu: 1 }', '3:10: unknown key "valeu"; did you mean "value"?'],
  ['x: nromal(0, 1)', '3:8: unknown function nromal(); did you mean "normal"?'],
  ['x: person.fristName()', 'firstName'],
  ['x: 1 + int(5, 1)', '3:12: int(): min 5 is above max 1; swap them'],
  ['x: { value: 1, min: 5, max: 1 }', '3:25: min 5 is above max 1; swap them'],
  ['x: int(1)', 'int(): max is missing'],
  ['x: int(1, 2, 3)', 'write int(min, max)'],
  ["x: sqrt('a' + $index)", 'expected a number, found a value of type string'],
  ["x: ref('site')", '3:8: there is no Ref or Master called "site"'],
  ['x: number.int({min: 1})', 'put it in quotes'],
  ['x: {min: 1}', '3:8: {"min":1} does not say how the value is made; add "value"'],
  ['x: { value: int(1, 5) }', 'put the whole value in quotes'],
  ['x: active', `for fixed text, write "'active'" or { const: active }`],
  ['x: hello world', 'for fixed text, write { const: TEXT }'],
  ['x: uuid', 'to call the function, write uuid()'],
  ['x: [a, b]', 'write pick([...]) to choose'],
  ['x: $source.id', '$source exists only in a Master that has a Source'],
  ['x: $idnex', 'did you mean "$index"?'],
  ['x: y\n    y: x + 1', '4:8: these fields need each other: x -> y -> x'],
  ['x: 1\n    x: 2', '4:5: the key "x" stands twice'],
  ['x: { value: 1, nulls: 120% }', 'nulls: expected a percentage from 0 to 100, found "120%"'],
  ['x: { value: uuid(), round: 2 }', '"round" needs a number'],
  ['x: { value: uuid(), anomaly: { magnitude: 2, frequency: 1 } }', '"anomaly" needs a number'],
  ['x: { value: 1, count: 1000000000 }', 'count: expected a whole number from 0 to 1000000'],
  ['x: { count: 5000, value: { count: 5000, value: 1 } }', 'holds up to 25000000 values, and the limit is 1000000'],
  ['x: { value: "int(1, 3)", count: 4, unique: true }', '4 unique elements are needed, and there are only 3'],
  ['x: { transitions: { a: { b: 70%, c: 40% } } }', 'the chances of leaving "a" add up to 110%'],
  ['x: { start: z, transitions: { a: { b: 1 } } }', 'unknown start state "z"'],
  ['x: "[$prev.x]"', 'grows with each event'],
  ['x: { value: person.firstName(), locale: xx }', '3:45: '],
  ['x: { use: nope }', 'unknown group "nope"'],
])('%s', (line, expected) => {
  expect(problemsOf(withField(line)).join('\n')).toContain(expected);
});

test.each([
  ['', 'expected a schema with "records", found an empty file'],
  ['records:\n  - type: Mastre\n    schema: {a: 1}', '2:11: unknown record type "Mastre"; did you mean "Master"?'],
  ['recrods:\n  - type: Master', 'did you mean "records"?'],
  ['Master:\n  key: idd\n  schema: {id: 1}', '2:8: unknown field "idd"; did you mean "id"?'],
  ['Master:\n  interval: 5x\n  schema: {a: 1}', '2:13: expected a duration'],
  ['Master:\n  source: pump\n  schema: {a: 1}', '2:11: there is no Source called "pump"'],
  [
    'a: {type: Source, schema: {}}\nb: {type: Source, schema: {}}\nMaster: {schema: {}}',
    'must name its "source": one of a, b',
  ],
  [
    'Master:\n  count: 11\n  schema:\n    a: {value: "int(1, 10)", unique: true}',
    '4:8: there are only 10 unique values for 11 events',
  ],
  ['a: {count: 2, schema: {b: "ref(\'a\')"}}', 'a row of "a" contains itself'],
  ['a: {count: 2, schema: {b: "walk(1, 1)"}}', 'keeps state from event to event'],
  ['a: {type: Master, schema: {x: "ref(\'b\')"}}\nb: {type: Master, schema: {x: "ref(\'a\')"}}', 'a -> b -> a'],
  ['a: {type: Master, per: {parent: z}, schema: {x: $parent.y}}', '1:33: there is no Master called "z"'],
  ['providers: {a: "{{b}}", b: "x{{a}}"}\nMaster: {schema: {x: a()}}', 'providers call in a cycle: a -> b -> a'],
  ['groups: {a: {x: {use: a}}}\nMaster: {use: a}', 'does a group use itself?'],
  ['Master:\n  changes: {}\n  schema: {a: 1}', '"changes" needs a Source'],
  ['Master:\n  cover: {fields: [a]}\n  schema: {a: normal()}', '2:10: the values of "a" cannot be counted'],
  [
    'Master:\n  correlate: {fields: [a, b, c], matrix: [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}\n  schema: {a: normal(), b: normal(), c: normal()}',
    /2:14: .*positive definite/,
  ],
  ['locale: az\nMaster: {schema: {a: location.state()}}', /2:22: .*az/],
  [
    'Master: {schema: {a: 1}}\nfaults:\n  - {kind: spkie, chance: 1}',
    '3:12: unknown fault kind "spkie"; did you mean "spike"?',
  ],
  ['Master: {schema: {a: 1}}\nfaults:\n  - {kind: drop}', 'needs a "chance", or a window'],
  ['Master: {schema: {a: 1}}\nfaults:\n  - {kind: drop, chance: 1, by: 3}', 'the drop fault takes no "by"'],
  [
    'Master: {schema: {a: uuid()}}\nfaults:\n  - {kind: spike, field: a, chance: 1}',
    'cannot change "a", which is of type string',
  ],
  [
    'Master: {schema: {temp: 1}}\nfaults:\n  - {kind: spike, field: tmep, chance: 1}',
    '3:5: unknown field "tmep"; did you mean "temp"?',
  ],
])('%j', (schema, expected) => {
  expect(problemsOf(schema).join('\n')).toMatch(expected);
});

test('all problems come at once, in the order of the file, and none follows from another', () => {
  const schema = `Source:
  cuont: 3
  schema: { id: "int(9, 1)" }
Master:
  key: nope
  schema:
    a: frob()
    b: a + $source.id
    c: { value: b, round: many }
faults:
  - { kind: drop, chance: 200 }
`;
  const places = problemsOf(schema).map((line) => line.split(': ')[0]);
  expect(places).toEqual(['2:3', '3:18', '5:8', '7:8', '9:27', '11:27'].map((place) => `test.yaml:${place}`));
});

test('a short schema cannot ask for a huge one', () => {
  const doubling = (line) => Array.from({ length: 40 }, (_, i) => line(`a${i + 1}`, `a${i}`)).join('\n');
  const aliases = `x-a: &a0 [1]\n${doubling((name, older) => `x-${name}: &${name} [*${older}, *${older}]`)}`;
  expect(problemsOf(aliases)[0]).toContain('aliases expand this document');
  const lists = `Master:\n  schema:\n    a0: $index\n${doubling((name, older) => `    ${name}: "[${older}, ${older}]"`)}`;
  expect(problemsOf(lists)[0]).toContain('the limit is 1000000');
  const many = (value) => `{ count: 5000, value: "${value}" }`;
  expect(
    problemsOf(`a: {count: 1, schema: {x: ${many('1')}}}\nMaster: {schema: {y: ${many("ref('a')")}}}`)[0],
  ).toContain('the limit is 1000000');
  const providers = `Master: {schema: {x: a40()}}\nproviders:\n  a0: x\n${doubling((name, older) => `  ${name}: "{{${older} && ${older}()}}{{${older}}}"`)}`;
  expect(problemsOf(providers).join()).toContain('expression parts');
});
