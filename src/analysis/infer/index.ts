import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import type { Node } from '../../core/document.ts';
import { InputError, type Place, type Problem } from '../../core/errors.ts';
import { keyOf, Random } from '../../core/random.ts';
import { Expr, sibling } from '../../importers/expr.ts';
import { Built, documentOf, type Field, type Fields, fieldNode, fieldsNode } from '../../importers/fields.ts';
import { wordsOf } from '../../importers/guess.ts';
import { type ReadDataOptions, readData } from '../read-data.ts';
import { nameOfInput } from '../read-data-input.ts';
import { learnCorrelations } from './correlations.ts';
import { Learner } from './learner.ts';
import { Sample } from './sample.ts';
import { learnValues } from './structure.ts';

const DEFAULT_MIN_COUNT = 5;
const VAGUE_FILE_NAME = /^(?:|stdin|sample|example|record|data|event|input|test|export|out|output)s?$/;

interface InferOptions extends Pick<ReadDataOptions, 'stdin'> {
  /** How often a value must occur to be copied. */
  readonly minCount?: number;
  /** The scale of the Laplace noise on each count, in rows. */
  readonly laplace?: number;
  /** Makes the noise repeatable. */
  readonly seed?: number | string;
}

interface Inferred {
  readonly document: Node;
  readonly rows: number;
  readonly warnings: readonly Problem[];
}

/** The row's own id if it has one, else the first id of something else. It is a single value that is always there. */
function keyName(fields: Fields): string | undefined {
  const steady = [...fields].filter(
    ([, field]) => field.value instanceof Expr && !field.count && !field.nulls && !field.omit,
  );
  const named = (pattern: RegExp) => steady.find(([name]) => pattern.test(wordsOf(name)));
  const counted = steady.find(
    ([, { value }]) => value instanceof Expr && /^(?:uuid|paddedId|\$index)/.test(value.text),
  );
  return (named(/^(id|uuid|guid|key)$/) ?? named(/_(id|uuid|guid|key)$/) ?? counted)?.[0];
}

/** After the file, or if that says nothing, after the key: `order_id` gives `orders`. */
function topicName(path: string, key = ''): string {
  const words = wordsOf(
    basename(path)
      .replace(/\..*/s, '')
      .normalize('NFKD')
      .replace(/[^ -~]/g, ''),
  );
  const stem = words.replace(/^(?:sample|example)_|_(?:sample|example)$/g, '').slice(0, 100);
  if (!VAGUE_FILE_NAME.test(stem)) return stem;
  const entity = /^(\w+)_(?:id|uuid|guid|key)$/.exec(wordsOf(key))?.[1];
  return entity
    ? entity
        .replace(/(?<![aeiou])y$/, 'ie')
        .replace(/(?<=s|x|ch|sh)$/, 'e')
        .concat('s')
    : 'events';
}

function documentFor(root: Field, path: string, rows: readonly number[], learner: Learner, place: Place): Node {
  const fields = root.nulls ? undefined : root.schema;
  const key = fields && keyName(fields);
  const topic = topicName(path, key);
  const master = {
    ...{
      type: 'Master',
      name: learner.claimName(topic),
      topic,
      key: key === undefined ? undefined : sibling(key),
      eventtime: false,
    },
    ...(fields ? { schema: fieldsNode(fields, place) } : { value: fieldNode(root, place) }),
    correlate: fields && learnCorrelations(rows, learner),
  };
  const pools = learner.pools.map(({ name, count, value }) => ({
    ...{ type: 'Ref', name, count },
    schema: new Built(documentOf([['value', fieldNode(value, place)]], place)),
  }));
  return documentOf([['records', [master, ...pools]]], place);
}

/** A native schema for records like those of a data file, which is read once in bounded memory. */
export async function infer(pathOrDash: string, options: InferOptions = {}): Promise<Inferred> {
  const { minCount = DEFAULT_MIN_COUNT, laplace, seed = randomUUID(), stdin } = options;
  const place = { file: nameOfInput(pathOrDash) };
  const sample = new Sample();
  for await (const { values, lines } of readData(pathOrDash, { stdin })) {
    // A line `null` is a tombstone, not a record.
    for (const [i, value] of values.entries()) if (value !== null) sample.add(value, { ...place, line: lines[i] });
  }
  if (sample.total === 0) throw new InputError('there is no record to learn from', place);
  const learner = new Learner(
    minCount,
    laplace ? { scale: laplace, random: Random.from(keyOf(String(seed))) } : undefined,
  );
  const { column } = sample;
  const root = learnValues(column, { name: 'value', path: [], isRepeated: false }, learner);
  const document = documentFor(root, pathOrDash, column.rows, learner, place);
  return { document, rows: sample.total, warnings: learner.notes.map((message) => ({ message, place })) };
}
