// Python's two kinds of format text, as native expressions.
import { InputError, show } from '../core/errors.ts';
import { call, Expr, expr, literal, member } from './expr.ts';

const SPEC =
  /^(?:(?<fill>.)?(?<align>[<>]))?(?<zero>0)?(?<width>\d{1,4})?(?:\.(?<places>\d\d?))?(?<code>[sdifxXbo])?$/su;
const BASES: Readonly<Record<string, number>> = { x: 16, X: 16, o: 8, b: 2 };

/** Text and values, joined as one text. */
export function joined(parts: readonly (string | Expr)[]): Expr {
  const escaped = (text: string): string =>
    JSON.stringify(text)
      .slice(1, -1)
      .replace(/`|\$(?=\{|$)/g, '\\$&');
  return new Expr(`\`${parts.map((part) => (part instanceof Expr ? `\${${part.text}}` : escaped(part))).join('')}\``);
}

function formatted(value: Expr, spec: string): Expr {
  const groups = SPEC.exec(spec)?.groups;
  if (!groups) {
    const expected = 'a fill, < or >, a width, .places, and one of s, d, f, x, X, o and b';
    throw new InputError(`the format ${show(spec)} is not supported; it may have ${expected}`);
  }
  const { zero, fill = zero ?? ' ', width, places, code = '' } = groups;
  const textOf = (number: Expr): Expr => {
    if (code === 'f') return call('toFixed', number, Number(places ?? 6));
    if (code === 'X') return call('upper', call('toBase', number, 16));
    if (BASES[code]) return call('toBase', number, BASES[code]);
    if (code === 'd' || code === 'i') return call('toInt', number);
    return places ? call('slice', call('toText', number), 0, Number(places)) : number;
  };
  if (!width) return textOf(value);
  const align = groups.align ?? (zero || /[^s]/.test(code) ? '>' : '<');
  const padded = call(align === '>' ? 'padStart' : 'padEnd', textOf(value), Number(width), fill);
  if (!zero || groups.align) return padded;
  // Zeros go between the sign and the digits.
  return expr`(${value} < 0 ? '-' + ${call('padStart', textOf(call('abs', value)), Number(width) - 1, '0')} : ${padded})`;
}

/** `template.format(...)`. `argument` gives the value for a position or a name, and throws for an unknown one. */
export function braceFormat(template: string, argument: (key: number | string) => Expr): Expr {
  let next = 0;
  const parts = template.split(/(\{\{|\}\}|\{[^{}]*\})/).map((part, i) => {
    if (i % 2 === 0) return part;
    if (part === '{{' || part === '}}') return part[0];
    const [, path, spec = ''] = /^\{([^:!]*)(?:!s)?(?::(.*))?\}$/s.exec(part) ?? [];
    if (path === undefined) throw new InputError(`the placeholder ${show(part)} is not supported`);
    const [key, ...names] = path.replace(/\[([^\]]*)\]/g, '.$1').split('.');
    const step = (outer: Expr, name: string): Expr =>
      /^\d+$/.test(name) ? expr`${outer}[${Number(name)}]` : member(outer, name);
    const value = argument(key === '' ? next++ : /^\d+$/.test(key) ? Number(key) : key);
    return formatted(names.reduce(step, value), spec);
  });
  return joined(parts);
}

/** `template % values`. */
export function percentFormat(template: string, values: readonly Expr[]): Expr {
  let next = 0;
  const parts = template.split(/(%[-\d.]*.?)/s).map((part, i) => {
    if (i % 2 === 0) return part;
    if (part === '%%') return '%';
    const spec = part.slice(1).replace(/^-/, '<');
    return formatted(values[next++] ?? literal(null), /^[1-9]/.test(spec) ? `>${spec}` : spec);
  });
  if (next !== values.length) throw new InputError(`${show(template)} takes ${next} values, found ${values.length}`);
  return joined(parts);
}
