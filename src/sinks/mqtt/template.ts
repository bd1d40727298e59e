// Topics and client ids with placeholders, such as `plant/{source.site}/{key}`.
import { type Batch, keyAt } from '../../core/batch.ts';
import { valueAt } from '../../core/columns.ts';
import { InputError, show } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { toText } from '../../core/json.ts';
import { suggestion } from '../../core/suggest.ts';
import type { DataType } from '../../core/types.ts';

export type Template = (batch: Batch, index: number) => string;

const PLACEHOLDER = /\{([^{}]*)\}/;
const BUILT_IN = ['key', 'source', 'master'];
/** Wildcards, and the characters for which a broker may drop the connection. */
const FORBIDDEN = /[+#\p{Cc}\p{Noncharacter_Code_Point}]/u;
const ESCAPED = new RegExp(`${FORBIDDEN.source}|[/%]|^\\$`, 'gu');

/** Percent-encodes what would make a value a wildcard, more than one level, or a broker's own `$` topic. */
export function escapeLevel(value: string): string {
  return value.replace(ESCAPED, encodeURIComponent);
}

/** The names of the placeholders, in order. */
export function placeholdersOf(template: string): string[] {
  return template.split(PLACEHOLDER).filter((_, i) => i % 2 === 1);
}

export function readsFields(template: string): boolean {
  return placeholdersOf(template).some((name) => !BUILT_IN.includes(name));
}

/** Why `path` names no plain value in events of this type, if it does not. */
function objectionTo(path: readonly string[], eventType: DataType): string | undefined {
  let type = eventType;
  for (const [depth, name] of path.entries()) {
    if (type.kind === 'any') return undefined;
    const fields = type.kind === 'object' ? type.fields : [];
    const field = fields.find((candidate) => candidate.name === name);
    const known = new Set([...fields.map((other) => other.name), ...(depth === 0 ? BUILT_IN : [])]);
    if (!field) return `there is no field ${show(name)}${suggestion(name, known)}`;
    type = field.type;
  }
  return type.kind === 'object' || type.kind === 'array' ? `it is an ${type.kind}, not a single value` : undefined;
}

function compilePlaceholder(name: string, master: MasterInfo, label: string): Template {
  const refuse = (reason: string): InputError =>
    new InputError(`${label}: {${name}} in ${show(master.name)}: ${reason}`);
  if (name === 'master') return () => escapeLevel(master.name);
  if (name === 'source') return (batch, index) => String(batch.sources[index]);
  if (name === 'key') {
    if (!master.keyed) throw refuse('its events have no key; give the Master a key');
    return (batch, index) => escapeLevel(keyAt(batch, index) ?? 'null');
  }
  // A leading dot reaches a field that has the name of a built-in placeholder.
  const path = name.replace(/^\./, '').split('.');
  const objection = objectionTo(path, master.type);
  if (objection) throw refuse(objection);
  return (batch, index) => escapeLevel(toText(valueAt(batch.values?.[index], path)));
}

/** Throws an InputError, which starts with `label`, if the template does not fit the Master's events. */
export function compileTemplate(template: string, master: MasterInfo, label: string): Template {
  const parts = template.split(PLACEHOLDER).map((part, i): Template => {
    if (i % 2 === 1) return compilePlaceholder(part, master, label);
    if (/[{}]/.test(part)) throw new InputError(`${label}: a brace has no partner in ${show(template)}`);
    if (FORBIDDEN.test(part)) {
      throw new InputError(`${label}: expected no wildcard (+ or #) and no control character, found ${show(template)}`);
    }
    return () => part;
  });
  return (batch, index) => parts.reduce((text, part) => text + part(batch, index), '');
}
