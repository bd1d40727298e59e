// A Syntrend project. Each object becomes a Master.
import { z } from 'zod';
import { childOf, type Entry, type Node, toNode } from '../../core/document.ts';
import { Problems } from '../../core/errors.ts';
import { wholeNumber } from '../../core/options.ts';
import { mergeDeep } from '../../schema/merge.ts';
import { entriesOf } from '../../schema/reading.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { readOptions } from '../options.ts';
import type { Table } from '../tables.ts';
import { DefinitionReader } from './definition.ts';
import { composeProject } from './documents.ts';
import { destinationsOf, intervalOf, isMarked, type ProjectObject, readOutput } from './output.ts';

/** How many past events a Master keeps unless it is told otherwise. */
const USUAL_RETAIN = 100_000;
const PLUGIN_KEYS = ['generator_dir', 'formatter_dir'];

const free = z.unknown().optional();
const projectKeys = z.object({ objects: free, output: free, config: free });
const configKeys = z.object({
  max_historian_buffer: wholeNumber(1, 10_000_000).default(1),
  ...{ max_generator_retries: free, generator_dir: free, formatter_dir: free },
});

interface Project {
  readonly definitions: ReadonlyMap<string, Pick<Entry, 'node'>>;
  readonly output?: Node;
  readonly config?: Node;
}

/** The root is one definition, a project with `objects`, or a bare mapping from name to definition. */
function projectOf(root: Node, context: ImportContext, problems: Problems): Project {
  if (childOf(root, 'type')?.kind === 'scalar') return { definitions: new Map([['this', { node: root }]]) };
  const setting = (key: string): Node | undefined => {
    const node = childOf(root, key);
    return node?.kind === 'map' && !childOf(node, 'type') ? node : undefined;
  };
  const [objects, output, config] = [childOf(root, 'objects'), setting('output'), setting('config')];
  const isProject = objects !== undefined && childOf(objects, 'type')?.kind !== 'scalar';
  if (isProject) readOptions(projectKeys, root, context);
  const entries = [...entriesOf(isProject ? objects : root, 'a mapping from name to definition', problems)];
  return { definitions: new Map(entries.filter(([, { node }]) => node !== output && node !== config)), output, config };
}

/** Collections come first, and objects that follow a time field last. */
const rankOf = ({ output }: ProjectObject): number => (output.collection ? 0 : output.time_field === undefined ? 1 : 2);

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const root = composeProject(file, context);
  const problems = new Problems();
  const empty = toNode({}, root.place);
  const { definitions, output: shared = empty, config = empty } = projectOf(root, context, problems);
  const { max_historian_buffer: retain } = readOptions(configKeys, config, context);
  for (const key of PLUGIN_KEYS) {
    const folder = childOf(config, key);
    if (folder) context.warn(`${key}: Python plug-ins are not loaded`, folder.place);
  }
  const objects = [...definitions]
    .flatMap(([name, { node }]) => {
      const own = childOf(node, 'output');
      const merged = own?.kind === 'map' ? mergeDeep(shared, own) : shared;
      const output = problems.attempt(() => readOutput(merged, context));
      return output ? [{ name, definition: node, output }] : [];
    })
    .sort((a, b) => rankOf(a) - rankOf(b));

  const reader = new DefinitionReader(context, problems);
  const site = { objects: new Map([...definitions].map(([name, { node }]) => [name, node])), read: new Set<string>() };
  const fields = objects.map(({ name, definition }) =>
    reader.read(definition, { ...site, object: name, frames: [], inList: false }),
  );
  const tables = objects.map((object, i): Table => {
    const { name, definition, output } = object;
    if (isMarked(definition, 'hidden'))
      context.warn(`${name} is hidden, but a sink or format that a flag names gets it too`, definition.place);
    // What others read must be complete before they start, unless it follows a time field.
    const isReadWhole = site.read.has(name) && rankOf(object) < 2;
    const interval = isReadWhole ? 0 : output.collection ? undefined : problems.attempt(() => intervalOf(object));
    const field = { ...fields[i], hidden: undefined };
    return {
      ...{ name, place: definition.place, rows: output.count, type: 'Master' },
      ...(field.schema && !field.let ? { fields: field.schema } : { value: field }),
      native: { interval, retain: retain > USUAL_RETAIN ? retain : undefined },
    };
  });
  problems.throwIfAny();
  return { tables, output: destinationsOf(objects, context) };
}
