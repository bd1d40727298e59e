// Ties a problem to the field of a request that it is about.
import { MAX_NESTING, type Node, toNode } from '../../core/document.ts';
import { InputError, type Place } from '../../core/errors.ts';

/** Sets a field's path apart from the names of files and flags, which places also hold. */
const FIELD_MARK = '#';

export function fieldPlace(path: readonly (string | number)[]): Place {
  return { file: FIELD_MARK + path.join('.') };
}

/** The path, which is empty for the request as a whole. */
export function fieldOfPlace(place: Place | undefined): string | undefined {
  return place?.file.startsWith(FIELD_MARK) ? place.file.slice(FIELD_MARK.length) : undefined;
}

/** A document from parsed JSON, in which the place of each value is its path. */
export function toFieldNode(value: unknown, path: readonly (string | number)[] = []): Node {
  const place = fieldPlace(path);
  if (path.length > MAX_NESTING) throw new InputError(`nested more than ${MAX_NESTING} levels deep`);
  if (typeof value !== 'object' || value === null) return toNode(value, place);
  if (Array.isArray(value))
    return { kind: 'list', items: value.map((item, i) => toFieldNode(item, [...path, i])), place };
  const entries = Object.entries(value).map(([key, inner]) => {
    const node = toFieldNode(inner, [...path, key]);
    return [key, { keyPlace: node.place, node }] as const;
  });
  return { kind: 'map', entries: new Map(entries), place };
}

/** The path of the last key or item of a parsed text that starts at or before `place`. */
export function pathAt(node: Node, place: Place): string[] {
  const reached = ({ line = 0, column = 0 }: Place): boolean =>
    line < (place.line ?? 0) || (line === place.line && column <= (place.column ?? 1));
  if (node.kind === 'scalar') return [];
  const children =
    node.kind === 'list'
      ? node.items.map((item, i) => ({ key: String(i), keyPlace: item.place, node: item }))
      : [...node.entries].map(([key, entry]) => ({ key, ...entry }));
  const child = children.findLast(({ keyPlace }) => reached(keyPlace));
  return child ? [child.key, ...pathAt(child.node, place)] : [];
}

/** The key that a message about flat settings begins with or quotes, or else the one whose value it quotes. */
export function keyInMessage(message: string, given: Readonly<Record<string, unknown>>): string | undefined {
  const named =
    /^(?:unknown key "([^"]+)"|"(\w+)" |(?:this fault has no|the \w+ fault takes no) "(\w+)"|([\w.]+)(?:: | is missing))/;
  const word = /"([^"]+)"/.exec(message)?.[1];
  const quoted = ([, value]: [string, unknown]): boolean =>
    word !== undefined && typeof value === 'string' && value.includes(word);
  return named.exec(message)?.slice(1).find(Boolean) ?? Object.entries(given).find(quoted)?.[0];
}
