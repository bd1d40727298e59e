/** `JSON.stringify` that also writes a bigint, as exact digits. `undefined` becomes null. */
export function toJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`;
  const members = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return `{${members.map(([name, inner]) => `${JSON.stringify(name)}:${toJson(inner)}`).join(',')}}`;
}

/** A value as the text of a key, a header or a template. It depends on neither time zone nor locale. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Date) return value.toJSON() ?? 'null';
  return typeof value === 'object' || value === undefined ? toJson(value) : String(value);
}
