// Builds native expressions. Whatever comes from a user's file goes in as a quoted value, never as syntax.

/** The text of a native expression. */
export class Expr {
  readonly text: string;

  /** For text that the importer wrote itself. Anything from the user's file goes through `expr` or `call`. */
  constructor(text: string) {
    this.text = text;
  }
}

const IDENTIFIER = /^(?!(?:true|false|null)$)[A-Za-z_]\w*$/;

function quote(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  return `'${escaped.replace(/\\.|'/g, (found) => ({ "'": "\\'", '\\"': '"' })[found] ?? found)}'`;
}

function spell(value: unknown): string {
  if (value instanceof Expr) return value.text;
  if (typeof value === 'string') return quote(value);
  if (value instanceof Date) return `toTimestamp(${quote(value.toISOString())})`;
  if (Array.isArray(value)) return `[${value.map(spell).join(', ')}]`;
  // Digits alone would be read back as a 64-bit integer.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const members = entries.map(([key, inner]) => `${IDENTIFIER.test(key) ? key : quote(key)}: ${spell(inner)}`);
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

/** Any value as an expression. Lists, objects and Maps may hold `Expr`s. */
export function literal(value: unknown): Expr {
  return new Expr(spell(value));
}

/** expr`int(${min}, ${max}) * 2`: each value is quoted as by `literal`. An `Expr` gets no brackets around it. */
export function expr(parts: TemplateStringsArray, ...values: unknown[]): Expr {
  return new Expr(parts.reduce((text, part, i) => text + spell(values[i - 1]) + part));
}

/** A call of a built-in or faker function that the importer chose. Undefined arguments at the end are left out. */
export function call(name: string, ...args: unknown[]): Expr {
  const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
  return new Expr(`${name}(${given.map(spell).join(', ')})`);
}

/** A field of an object, whatever its name. */
export function member(object: Expr, name: string): Expr {
  return IDENTIFIER.test(name) ? new Expr(`${object.text}.${name}`) : expr`${object}[${name}]`;
}

/** Another field of the object being built, whatever its name. */
export function sibling(name: string): Expr {
  return IDENTIFIER.test(name) ? new Expr(name) : member(expr`$this`, name);
}

/** A foreign key: one column of a random row of a table. With `unique`, no row is taken twice. */
export function reference(table: string, column: string, unique = false): Expr {
  return member(call('ref', table, unique ? 'unique' : undefined), column);
}
