// Whether a given value satisfies a rule: for the members of an `enum`, and for names of properties.
import { dividesEvenly, isExactMultiple } from '../../core/multiples.ts';
import { type Atom, identityOf, type Rule, subjectOf, typeOfValue, typesOf } from './rules.ts';
import { STRING_FORMATS } from './string-formats.ts';

/** The names or positions that the rules which hold have looked at. */
type Evaluated = Set<string | number>;

function partsOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  return typeOfValue(value) === 'object' ? Object.entries(value as object) : [];
}

/** A large number counts as the digits that it is written with, since a validator may read all of them. */
function measure(value: unknown): number | bigint {
  if (typeof value === 'string') return [...value].length;
  if (typeof value === 'object') return partsOf(value).length;
  return /^-?\d{16,}$/.test(String(value)) ? BigInt(String(value)) : Number(value);
}

function atomHolds(atom: Atom, value: unknown, strict: boolean, evaluated: Evaluated): boolean {
  const subject = subjectOf(atom);
  if (subject && !typesOf(subject).includes(typeOfValue(value))) return true;
  const parts = partsOf(value);
  const passes = (rule: Rule | undefined, [key, part]: (typeof parts)[number]): boolean =>
    !rule || (evaluated.add(key) && holds(rule, part, strict));
  switch (atom.kind) {
    case 'hints':
      return true;
    case 'type':
      return atom.types.includes(typeOfValue(value));
    case 'values':
      return atom.values.some((known) =>
        typeof known === 'string' ? known === value : identityOf(known) === identityOf(value),
      );
    case 'bound': {
      const sides = [measure(value), atom.limit];
      const [high, low] = atom.side === 'min' ? sides : sides.reverse();
      return atom.exclusive ? high > low : high >= low;
    }
    case 'multiple': {
      const verdicts = [isExactMultiple(value as number, atom.step), dividesEvenly(Number(value), atom.step)];
      return strict ? verdicts.every(Boolean) : verdicts.some(Boolean);
    }
    case 'pattern':
      return atom.test.test(value as string);
    case 'format':
      return new RegExp(STRING_FORMATS.get(atom.name)?.outline ?? '', 'u').test(value as string);
    case 'unique':
      return new Set(parts.map(([, part]) => identityOf(part))).size === parts.length;
    case 'items':
      return parts.slice(atom.from, atom.to).every((part) => passes(atom.rule, part));
    case 'contains': {
      const found = parts.slice(atom.from, atom.to).filter(([, part]) => holds(atom.rule, part, strict));
      for (const [position] of found) evaluated.add(position);
      return found.length >= atom.min && found.length <= atom.max;
    }
    case 'required':
      return atom.names.every((name) => Object.hasOwn(value as object, name));
    case 'properties':
      return parts.every((part) => passes(atom.rules.get(part[0] as string), part));
    case 'members':
      return parts.every((part) => !holds(atom.names, part[0]) || passes(atom.rule, part));
  }
}

/** Where validators disagree, the answer is no if `strict`, and else yes. */
export function holds(rule: Rule, value: unknown, strict = true, evaluated: Evaluated = new Set()): boolean {
  switch (rule.kind) {
    case 'all':
      return rule.rules.every((part) => holds(part, value, strict, evaluated));
    case 'any': {
      const passing = rule.rules.filter((part) => {
        const own: Evaluated = new Set();
        if (!holds(part, value, strict, own)) return false;
        for (const key of own) evaluated.add(key);
        return true;
      });
      return passing.length > 0;
    }
    case 'not':
      return !holds(rule.rule, value, !strict);
    case 'ref':
      return holds(rule.rule, value, strict, evaluated);
    case 'unevaluated': {
      const own: Evaluated = new Set();
      if (!holds(rule.rule, value, strict, own)) return false;
      const rest = Array.isArray(value) ? rule.items : rule.properties;
      for (const [key, part] of partsOf(value)) {
        if (!own.has(key) && rest && !holds(rest, part, strict)) return false;
        if (own.has(key) || rest) evaluated.add(key);
      }
      return true;
    }
    default:
      return atomHolds(rule, value, strict, evaluated);
  }
}
