// The topics of a Materialize datagen file, checked.
import { z } from 'zod';
import { checkNode, childOf, type Entry, type Node, toPlain } from '../../core/document.ts';
import { type Place, Problems, show } from '../../core/errors.ts';
import { text, wholeNumber } from '../../core/options.ts';
import { suggestion } from '../../core/suggest.ts';
import type { ImportContext } from '../importer.ts';

const META = '_meta';

const relationshipKeys = z.strictObject({
  topic: text,
  parent_field: text,
  child_field: text,
  records_per: wholeNumber(0).optional(),
});
const metaKeys = z.object({ topic: text, key: text.nullish(), relationships: z.array(relationshipKeys).nullish() });

export type Relationship = z.output<typeof relationshipKeys> & { readonly place: Place };

export interface Topic {
  readonly name: string;
  readonly place: Place;
  readonly key?: string;
  readonly fields: ReadonlyMap<string, Entry>;
  readonly relationships: readonly Relationship[];
}

function readTopic(node: Node, problems: Problems, context: ImportContext): Topic[] {
  const meta = childOf(node, META);
  if (node.kind !== 'map' || !meta) {
    problems.add(`expected a topic with "${META}", found ${show(toPlain(node))}`, node.place);
    return [];
  }
  const keys = checkNode(metaKeys, meta, problems, META);
  if (!keys || meta.kind !== 'map') return [];
  const known = Object.keys(metaKeys.shape);
  for (const [key, { keyPlace }] of meta.entries) {
    if (!known.includes(key)) context.warn(`${show(key)} has no effect${suggestion(key, known)}`, keyPlace);
  }
  const placeOf = (position: number): Place => (childOf(childOf(meta, 'relationships'), position) ?? meta).place;
  return [
    {
      name: keys.topic,
      place: meta.place,
      key: keys.key || undefined,
      fields: new Map([...node.entries].filter(([name]) => name !== META)),
      relationships: (keys.relationships ?? []).map((written, position) => ({ ...written, place: placeOf(position) })),
    },
  ];
}

export function readTopics(root: Node, context: ImportContext): Topic[] {
  const problems = new Problems();
  const topics = (root.kind === 'list' ? root.items : [root]).flatMap((node) => readTopic(node, problems, context));
  problems.throwIfAny();
  const names = topics.map(({ name }) => name);
  for (const [position, { name, place, relationships }] of topics.entries()) {
    if (names.indexOf(name) < position) problems.add(`the topic ${show(name)} stands twice; remove one`, place);
    for (const { topic, place: at } of relationships) {
      if (!names.includes(topic)) problems.add(`there is no topic ${show(topic)}${suggestion(topic, names)}`, at);
    }
  }
  problems.throwIfAny();
  return topics;
}
