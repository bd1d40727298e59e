// Tells a Syntrend project from a JSON Schema, since both have `type` and `properties`.
import { childOf, type Node, valuesOf } from '../../core/document.ts';

const OWN_TYPES = /^(hex|float|static|choice|union|list|uuid|name|first_name|last_name|timestamp|datetime)$/;
const SHARED_TYPES = /^(string|integer|object)$/;
const OWN_KEYS = /^(output|expression|start|sub_type|_?bases|chars|(min|max)_(offset|length)|xml_attr|xml_tag)$/;
const SHARED_KEYS = /^(type|properties|distribution|hidden)$/;
const JSON_SCHEMA_KEYS = /^(\$\w+|required|definitions|additionalProperties|(one|any|all)Of)$/;
const TAG = /(^|\s)!(syntrend\/|include )/m;

function typeOf(node: Node): string {
  const type = childOf(node, 'type');
  return type?.kind === 'scalar' ? String(type.value) : '';
}

export function isSyntrend(root: Node | undefined, text: string): boolean {
  if (!root) return TAG.test(text) || /^objects:/m.test(text) || (/^---/m.test(text) && /^ *type:/m.test(text));
  const isProject = typeOf(root) === '' && childOf(root, 'objects')?.kind === 'map';
  if (isProject) return true;
  const isDefinition = (node: Node): boolean =>
    typeOf(node) !== '' || Boolean(childOf(node, 'bases') ?? childOf(node, '_bases'));
  const definitions = isDefinition(root) ? [root] : valuesOf(root).filter(isDefinition);
  if (definitions.length === 0 || root.kind !== 'map' || childOf(root, '$schema')) return false;
  for (const definition of definitions) definitions.push(...valuesOf(childOf(definition, 'properties')));
  const keys = definitions.flatMap((node) => (node.kind === 'map' ? [...node.entries.keys()] : []));
  if (keys.some((key) => OWN_KEYS.test(key))) return true;
  if ([...keys, ...root.entries.keys()].some((key) => JSON_SCHEMA_KEYS.test(key))) return false;
  const types = definitions.map(typeOf);
  if (types.some((type) => OWN_TYPES.test(type))) return true;
  // What fits both goes by its look: JSON Schemas are seldom written in YAML.
  const fits = types.every((type) => SHARED_TYPES.test(type)) && keys.every((key) => SHARED_KEYS.test(key));
  return fits && (definitions[0] !== root || !text.trimStart().startsWith('{'));
}
