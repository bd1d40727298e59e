import type { z } from 'zod';
import { readRows } from '../core/data/table.ts';
import { checkNode, childOf, type Node, toPlain } from '../core/document.ts';
import type { Problems } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { parseDuration } from '../core/units.ts';
import { correlationKeys, coverKeys, masterKeys, perKeys, refKeys, sourceKeys } from './declarations.ts';
import { constant, type Expression } from './expression.ts';
import { type FieldReader, localesAt } from './fields.ts';
import { namedFile, type Origin } from './layout.ts';
import type {
  Addressing,
  MasterDefinition,
  Pacing,
  RecordDefinition,
  RefDefinition,
  Shape,
  SourceDefinition,
} from './model.ts';
import { entriesOf, readCount, readExpression, readKeys, showNode } from './reading.ts';

const DEFAULT_RETAIN = 100_000;
const DEFAULT_RATE_STEP_MS = 1000;

interface Context extends Origin {
  readonly fields: FieldReader;
}

type CommonKeys = Partial<Pick<z.output<typeof refKeys>, 'use' | 'locale' | 'seed' | 'count'>>;
type Common = Pick<RecordDefinition, 'name' | 'place' | 'shape' | 'count' | 'seed' | 'cover' | 'correlate'>;

function expressionAt(node: Node, key: string, problems: Problems): Expression | undefined {
  const child = childOf(node, key);
  return child && readExpression(child, problems);
}

/** Reports the keys in `others` that stand beside `key`. */
function refuseBeside(node: Node, key: string, others: readonly string[], problems: Problems): void {
  for (const other of childOf(node, key) ? others : []) {
    const child = childOf(node, other);
    if (child) problems.add(`"${other}" cannot stand beside "${key}"; remove one`, child.place);
  }
}

function readCommon(name: string, node: Node, keys: CommonKeys, { fields, problems }: Context): Common {
  const { place } = node;
  if (!['schema', 'use', 'value', 'file', 'rows'].some((key) => childOf(node, key))) {
    problems.add(`the record "${name}" needs a "schema" with its fields`, place);
  }
  const value = childOf(node, 'value');
  const made: Shape = value
    ? fields.shape(value)
    : { place, body: { kind: 'object', fields: fields.fields(node, keys.use) } };
  const shape = { ...made, locales: made.locales ?? localesAt(node, keys.locale) };

  const located = <T>(schema: z.ZodType<T>, at: Node, label: string) => {
    const checked = checkNode(schema, at, problems, label);
    return checked ? [{ ...checked, place: at.place }] : [];
  };
  const [cover, correlate] = [childOf(node, 'cover'), childOf(node, 'correlate')];
  const groups = correlate?.kind === 'list' ? correlate.items : correlate ? [correlate] : [];
  return {
    ...{ name, place, shape, count: keys.count, seed: keys.seed },
    cover: cover && located(coverKeys, cover, 'cover')[0],
    correlate: groups.flatMap((group) => located(correlationKeys, group, 'correlate')),
  };
}

function readExpressions(node: Node | undefined, problems: Problems): Map<string, Expression> {
  const named =
    node?.kind === 'list'
      ? node.items.map((item) => [String(toPlain(item)), item] as const)
      : [...entriesOf(node, 'a mapping from name to expression', problems)].map(
          ([key, entry]) => [key, entry.node] as const,
        );
  return new Map(named.map(([name, item]) => [name, readExpression(item, problems)]));
}

function readAddressing(node: Node, topic: string | undefined, problems: Problems): Addressing {
  const key = expressionAt(node, 'key', problems);
  const avro = childOf(node, 'avro_schema');
  return {
    key: key?.kind === 'constant' && (key.value === null || key.value === false) ? null : key,
    headers: readExpressions(childOf(node, 'headers'), problems),
    rules: readExpressions(childOf(node, 'rules'), problems),
    avroSchema: avro && toText(toPlain(avro)),
    topic,
  };
}

/** A duration as a constant in milliseconds, or else an expression. */
function readSpan(node: Node, problems: Problems): Expression {
  const plain = toPlain(node);
  const ms = parseDuration(plain);
  if (ms !== undefined) return constant(ms, node.place);
  if (typeof plain === 'string' && !/^-?[\d.]+\s*[a-z]*$/i.test(plain)) return readExpression(node, problems);
  problems.add(`expected a duration such as 500ms, 2s or 5m, or an expression, found ${showNode(node)}`, node.place);
  return { kind: 'invalid', place: node.place };
}

function readPacing(node: Node, stepMs: number | undefined, problems: Problems): Pacing | undefined {
  refuseBeside(node, 'rate', ['interval'], problems);
  const rate = expressionAt(node, 'rate', problems);
  if (stepMs !== undefined && (!rate || stepMs < 1)) {
    problems.add('"rate_step" needs "rate" beside it, and must be at least 1ms', childOf(node, 'rate_step')?.place);
  }
  if (rate) return { kind: 'rate', expression: rate, stepMs: Math.round(stepMs ?? DEFAULT_RATE_STEP_MS) };
  const interval = childOf(node, 'interval');
  if (!interval) return undefined;
  const expression = readSpan(interval, problems);
  if (expression.kind !== 'constant') return { kind: 'interval', expression };
  // A Master with a count may send all its events at the start.
  const bounded = childOf(node, 'count') && toPlain(childOf(node, 'type') ?? node) === 'Master';
  if (expression.value === 0 && !bounded)
    problems.add('interval: expected more than 0; for full speed use --rate max', interval.place);
  return { kind: 'constant', intervalMs: Number(expression.value) };
}

function readRef(name: string, node: Node, context: Context): RefDefinition {
  const { problems } = context;
  const keys = readKeys(refKeys, node, problems);
  refuseBeside(node, 'file', ['rows', 'schema', 'use'], problems);
  refuseBeside(node, 'rows', ['schema', 'use'], problems);
  const { file, emit = false } = keys;
  const at = childOf(node, 'file') ?? node;
  const read = (path: string): Record<string, unknown>[] => readRows(namedFile(path, at, context), at.place);
  const rows = file === undefined ? keys.rows : (problems.attempt(() => read(file)) ?? []);
  if (emit && !rows && !childOf(node, 'count') && !childOf(node, 'cover')) {
    problems.add('"emit" needs a "count": a Ref without one has no fixed rows', childOf(node, 'emit')?.place);
  }
  const common = readCommon(name, node, keys, context);
  return {
    type: 'Ref',
    ...common,
    ...readAddressing(node, keys.topic, problems),
    rows: rows?.slice(0, keys.count),
    file,
    emit,
    resizable: keys.resizable,
  };
}

function readSource(name: string, node: Node, context: Context): SourceDefinition {
  const keys = readKeys(sourceKeys, node, context.problems);
  const { failure_simulation: failure, respawn = false } = keys;
  return {
    type: 'Source',
    ...readCommon(name, node, keys, context),
    count: keys.count ?? 1,
    pacing: readPacing(node, keys.rate_step, context.problems),
    stagger: keys.stagger ?? false,
    respawnMs: respawn === false ? undefined : respawn === true ? 0 : respawn,
    failure: failure && {
      probability: failure.probability,
      minRunning: failure.min_source_recs ?? 0,
      recoverAfterMs: failure.recover_after,
    },
  };
}

function readPer(node: Node, problems: Problems): MasterDefinition['per'] {
  const { parent } = readKeys(perKeys, node, problems);
  const [count, delay] = [childOf(node, 'count'), childOf(node, 'delay')];
  if (parent === undefined) return undefined;
  return {
    parent: { name: parent, place: (childOf(node, 'parent') ?? node).place },
    count: count ? readCount(count, problems) : { min: 1, max: 1 },
    delay: delay && readSpan(delay, problems),
  };
}

function readMaster(name: string, node: Node, context: Context): MasterDefinition {
  const { problems } = context;
  const keys = readKeys(masterKeys, node, problems);
  refuseBeside(node, 'value', ['schema', 'use', 'changes', 'pad_to'], problems);
  refuseBeside(node, 'per', ['source', 'interval', 'rate', 'count', 'changes'], problems);
  const { changes } = keys;
  const [per, source] = [childOf(node, 'per'), childOf(node, 'source')];
  return {
    type: 'Master',
    ...readCommon(name, node, keys, context),
    ...readAddressing(node, keys.topic, problems),
    source: source && toPlain(source) !== false && { name: keys.source ?? '', place: source.place },
    pacing: readPacing(node, keys.rate_step, problems),
    when: expressionAt(node, 'when', problems),
    until: expressionAt(node, 'until', problems),
    per: per && readPer(per, problems),
    changes: changes && {
      deleteChance: changes.delete ?? 0,
      envelope: changes.envelope ?? 'none',
      tombstones: changes.tombstones ?? false,
    },
    eventtime: keys.eventtime ?? true,
    includeSource: keys.include_source ?? true,
    padToBytes: keys.pad_to,
    retain: keys.retain ?? DEFAULT_RETAIN,
  };
}

/** Reads one record of a normalized document. */
export function readRecord(name: string, node: Node, context: Context): RecordDefinition {
  const type = childOf(node, 'type');
  const kind = type && toPlain(type);
  if (kind === 'Master') return readMaster(name, node, context);
  return kind === 'Source' ? readSource(name, node, context) : readRef(name, node, context);
}
