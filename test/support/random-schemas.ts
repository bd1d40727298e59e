// Valid schemas that mix the language's features at random.
import fc from 'fast-check';

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const rarely = (...values) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, fc.constantFrom(...values));

const names = fc.oneof(
  fc.constantFrom('constructor', '__proto__', 'toString', 'a"b', "it's", '`x`', '${x}', 'a\\b', 'é😀', '7', '', 'a\nb'),
  fc.stringMatching(/^[a-m]{2,5}$/),
);
const expressions = fc.constantFrom(
  ...[
    'int(-5, 100000)',
    'float(-1, 1)',
    'float(0, 99, 2)',
    'normal(0, 1e21)',
    'bool()',
    'uuid()',
    '1 / ($index % 2 + 3)',
  ],
  ...[
    "pick(['a', 'q\"\\\\', '\\u0001', 'é😀', '\\ud800'])",
    "timestamp('-9y')",
    "date('-9y')",
    'lorem.word()',
    'pick([1, null])',
  ],
  ...[
    "pick([1, 'a', [true]])",
    "ref('pool')",
    "ref('pool', 'zipf').n",
    'walk(5, 1)',
    'counter()',
    '`${$seq}:${$time}`',
    '$prev.n',
  ],
);
const { field } = fc.letrec((tie) => ({
  field: fc.oneof(
    { maxDepth: 2 },
    expressions,
    fc.record({ const: fc.jsonValue({ maxDepth: 1 }) }),
    fc.record({
      value: expressions,
      count: rarely(2, [0, 3]),
      nulls: rarely(40),
      omit: rarely(40),
      hidden: rarely(true),
    }),
    fc.record({ value: fc.constant('normal(0, 50)'), round: rarely(0, 2), type: rarely('decimal(9,3)', 'string') }),
    fc.record({ value: fc.constant('int(1, 9)'), anomaly: fc.constant({ magnitude: 1.5, frequency: 30 }) }),
    fc.constant({ transitions: { on: { off: 40 }, off: { on: 40 } } }),
    fc.record({ one_of: fc.array(tie('field'), { minLength: 1, maxLength: 2 }) }),
    fc.record({ schema: fc.dictionary(names, tie('field'), { maxKeys: 3 }), count: rarely([0, 2]), nulls: rarely(30) }),
  ),
}));
const fields = fc.dictionary(names, field, { maxKeys: 4 }).map((more) => ({ n: 'int(0, 9)', ...more }));

const source = fc.record({
  count: fc.integer({ min: 1, max: 9 }),
  interval: rarely('250ms', 0.4),
  stagger: fc.boolean(),
  respawn: rarely(true, '1s'),
  failure_simulation: sometimes(
    fc.record({ probability: fc.constant(20), min_source_recs: fc.constant(1), recover_after: rarely('2s') }),
  ),
  schema: fc.constant({ id: { value: "'s' + int(0, 9999)", unique: true }, home: "ref('pool').n" }),
});

const faults = fc.subarray([
  { kind: 'duplicate', chance: 20 },
  { kind: 'late', chance: 20, by: '1500ms' },
  { kind: 'drop', chance: 10 },
  { kind: 'reboot', chance: 15 },
  { kind: 'stuck', field: 'n', chance: 15, for: '2s' },
  { kind: 'offline', at: '1s', for: '2s', ...Object.fromEntries([['then', 'flush']]) },
  { kind: 'noise', chance: 10 },
]);

export const randomSchemas = fc
  .record({
    source: sometimes(source),
    first: fc.record({
      schema: fields,
      interval: rarely('exponential(700)', '300ms'),
      when: rarely('n > 2'),
      key: rarely('n'),
      until: rarely('n == 9'),
    }),
    second: sometimes(fc.record({ way: fc.constantFrom('uniform', 'unique', 'latest'), schema: fields })),
    child: sometimes(fc.record({ delay: rarely('int(0, 3000)'), schema: fields })),
    emit: fc.boolean(),
    faults,
  })
  .map(({ source, first, second, child, emit, faults }) => ({
    pool: { count: 5, emit, schema: { n: 'int(0, 999)', secret: { value: 'uuid()', hidden: true } } },
    Source: source,
    first: { type: 'Master', ...first },
    second: second && {
      type: 'Master',
      interval: '400ms',
      schema: { ...second.schema, link: `ref('first', '${second.way}').n` },
    },
    child: child && {
      type: 'Master',
      per: { parent: 'first', count: [0, 2], delay: child.delay },
      schema: { ...child.schema, up: '$parent.n' },
    },
    faults,
  }));
