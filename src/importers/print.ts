import { Document, Pair, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import type { Node } from '../core/document.ts';

/** A list or mapping of scalars stands on one line if it is about this short. */
const ONE_LINE_LENGTH = 90;

function fitsOneLine(parts: readonly Node[], keys: readonly string[] = []): boolean {
  const texts = parts.map((part) => (part.kind === 'scalar' ? String(part.value) : '\n'));
  const line = [...keys, ...texts].join(', ');
  return line.length <= ONE_LINE_LENGTH && !line.includes('\n');
}

/** Quoted where a block or a plain scalar might not read back the same. */
function scalarOf(value: unknown): Scalar {
  const scalar = new Scalar(value);
  if (typeof value === 'string' && (value === '<<' || /[\p{C}\u2028\u2029]/u.test(value))) scalar.type = 'QUOTE_DOUBLE';
  // Digits alone would be read back as a 64-bit integer.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) scalar.format = 'EXP';
  return scalar;
}

/** `key` is the one that the node stands under. */
export function yamlOf(node: Node, key?: string): Scalar | YAMLSeq | YAMLMap {
  if (node.kind === 'scalar') return scalarOf(node.value);
  if (node.kind === 'list') {
    const items = node.items.map((item, i) =>
      Object.assign(yamlOf(item, key), { spaceBefore: key === 'records' && i > 0 }),
    );
    return Object.assign(new YAMLSeq(), { items, flow: fitsOneLine(node.items) });
  }
  const entries = [...node.entries];
  const items = entries.map(([name, entry]) => new Pair(scalarOf(name), yamlOf(entry.node, name)));
  const values = entries.map(([, entry]) => entry.node);
  const isBlock = key === undefined || key === 'schema' || key === 'records';
  return Object.assign(new YAMLMap(), { items, flow: !isBlock && fitsOneLine(values, [...node.entries.keys()]) });
}

/** A document as YAML that reads back as the same document. */
export function printYaml(root: Node): string {
  const document = new Document();
  document.contents = yamlOf(root);
  return document.toString({ lineWidth: 0, flowCollectionPadding: true, doubleQuotedAsJSON: true });
}
