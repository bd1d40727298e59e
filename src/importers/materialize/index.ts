// One iteration of datagen walks the topics in order. Each way in which it reaches a topic becomes one Master.
import type { Node } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, type Expr, expr, member } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import type { Table } from '../tables.ts';
import { isExpression, isList, rewriteExpression } from './expressions.ts';
import { type Relationship, readTopics, type Topic } from './topics.ts';

const MAX_STREAMS = 500;
const ITERATION = '_iteration';

/** The records of a topic that have one origin: the iteration itself, or a relationship of another stream. */
interface Stream {
  readonly name: string;
  readonly topic: Topic;
  readonly fields: Map<string, Field>;
  readonly parent?: Stream;
  readonly count?: number | Expr;
}

/** The number of the iteration. A child gets it through a hidden field of its parent. */
function iterationOf(parent: Stream | undefined): Expr {
  if (!parent) return expr`($index + 1)`;
  parent.fields.set(ITERATION, { value: iterationOf(parent.parent), hidden: true });
  return member(expr`$parent`, ITERATION);
}

function unknownField(what: string, name: string, { topic, fields }: Stream): string {
  return `${what}: the topic ${topic.name} has no field ${show(name)}${suggestion(name, fields.keys())}`;
}

class Walk {
  readonly streams: Stream[] = [];
  readonly problems = new Problems();
  readonly #topics: readonly Topic[];
  readonly #context: ImportContext;

  constructor(topics: readonly Topic[], context: ImportContext) {
    this.#topics = topics;
    this.#context = context;
    for (const topic of topics) {
      if (!this.streams.some((stream) => stream.topic === topic)) this.#add(topic);
      // Records that a topic gets after its turn have no children, so cycles end.
      const parents = this.streams.filter((stream) => stream.topic === topic);
      for (const relationship of topic.relationships) for (const parent of parents) this.#follow(relationship, parent);
    }
  }

  #field(node: Node, parent: Stream | undefined): Field {
    const { place } = node;
    if (node.kind === 'list') {
      return node.items.length === 0 ? { const: [] } : { tuple: node.items.map((item) => this.#field(item, parent)) };
    }
    if (node.kind === 'map') {
      const schema = new Map([...node.entries].map(([name, entry]) => [name, this.#field(entry.node, parent)]));
      return schema.size === 0 ? { const: {} } : { schema, place };
    }
    const { value } = node;
    if (typeof value === 'string' && isExpression(value)) {
      return this.problems.attempt(() => rewriteExpression(value, place, () => iterationOf(parent)), place) ?? {};
    }
    if (typeof value === 'string')
      this.#context.warn(`${show(value)} calls no faker function, so it is sent as it is`, place);
    return { const: value, place };
  }

  #nameFor(topic: Topic, parent: Stream | undefined): string {
    if (!this.streams.some((stream) => stream.topic === topic)) return topic.name;
    const taken = new Set([...this.#topics, ...this.streams].map(({ name }) => name));
    const base = `${topic.name}_of_${parent?.topic.name}`;
    let name = base;
    for (let ordinal = 2; taken.has(name); ordinal++) name = `${base}_${ordinal}`;
    return name;
  }

  #add(topic: Topic, origin?: { parent: Stream; count: number | Expr; name: string; field: Field }): void {
    if (this.streams.length >= MAX_STREAMS) {
      throw new InputError(`the relationships reach the topics in more than ${MAX_STREAMS} ways`, topic.place);
    }
    const { parent, count } = origin ?? {};
    const fields = new Map(origin && !topic.fields.has(origin.name) ? [[origin.name, origin.field]] : []);
    for (const [name, { node }] of topic.fields) {
      fields.set(name, name === origin?.name ? origin.field : this.#field(node, parent));
    }
    const stream = { name: this.#nameFor(topic, parent), topic, fields, parent, count };
    if (topic.key !== undefined && !fields.has(topic.key)) {
      this.problems.add(unknownField('key', topic.key, stream), topic.place);
    }
    this.streams.push(stream);
  }

  #follow({ topic, parent_field, child_field, records_per, place }: Relationship, parent: Stream): void {
    const source = parent.fields.get(parent_field);
    if (!source) this.problems.add(unknownField('parent_field', parent_field, parent), place);
    const ofList = source !== undefined && isList(source);
    if (source && !ofList && records_per === undefined) {
      this.#context.warn(
        `"records_per" is missing and ${parent_field} is no list, so each record gets one child`,
        place,
      );
    }
    const value = member(expr`$parent`, parent_field);
    const count = ofList ? call('length', value) : (records_per ?? 1);
    const field = { value: ofList ? expr`${value}[$item]` : value, place };
    for (const child of this.#topics.filter(({ name }) => name === topic)) {
      this.#add(child, { parent, count, name: child_field, field });
    }
  }
}

function tableOf({ name, topic, fields, parent, count }: Stream): Table {
  const native = {
    topic: name === topic.name ? undefined : topic.name,
    per: parent && { parent: parent.name, count },
  };
  return { name, place: topic.place, fields, key: topic.key === undefined ? undefined : [topic.key], native };
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const { streams, problems } = new Walk(readTopics(file.document(), context), context);
  problems.throwIfAny();
  return { tables: streams.map(tableOf) };
}
