// The list of importers, and how their files are told apart. All else about a format is loaded on first use.
import { childOf, type Node } from '../core/document.ts';
import type { Importer } from './importer.ts';

function hasAny(node: Node | undefined, ...keys: string[]): boolean {
  return keys.some((key) => childOf(node, key) !== undefined);
}

function _valuesOf(node: Node | undefined): Node[] {
  return node?.kind === 'map' ? [...node.entries.values()].map((entry) => entry.node) : [];
}

/** Keys under which other formats list the user's own names, one of which may well be "schema". */
const NAME_LISTS = /^(properties|patternProperties|\$defs|definitions|depend\w+|columns|objects|config|default|const)$/;

/** Whether a file is in one of the two native layouts, which no importer may then claim. */
export function isNative(root: Node | undefined, text: string): boolean {
  if (!root) return /^(records|Master|Source):/m.test(text) && !/!syntrend\/|!include /.test(text);
  if (root.kind !== 'map' || hasAny(root, '_meta')) return false;
  const records = childOf(root, 'records');
  if (records && !hasAny(records, 'type', 'method')) return true;
  if ([childOf(root, 'Master'), childOf(root, 'Source')].some((node) => hasAny(node, 'schema', 'use'))) return true;
  if (hasAny(root, '$schema', 'apiVersion')) return false;
  return [...root.entries].some(([key, { node }]) => {
    const fields = childOf(node, 'schema');
    return fields?.kind === 'list' || (fields?.kind === 'map' && !NAME_LISTS.test(key));
  });
}

/**
 * The first that recognizes a file gets it, so the order is from the most to the least distinctive: Spark Fluff,
 * Snowflake, SQL, ODCS, Materialize, Avro, fauxdata, JSON Schema, Rand Engine, Syntrend.
 */
export const importers: readonly Importer[] = [];
