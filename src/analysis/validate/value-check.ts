// Turns a type and what is stated of it into one function that judges a value and all that is inside it.
import { fieldOf } from '../../core/columns.ts';
import { suggestion } from '../../core/suggest.ts';
import type { DataType, FieldType, ObjectType } from '../../core/types.ts';
import { type Constraint, constraintsOf, typeConstraint } from './constraints.ts';
import type { Check, Finding } from './findings.ts';
import { anyOf, changedNumbers, fieldIn, NOTHING, type Reference, type Stated } from './stated.ts';
import { identityOf, ValueSet } from './value-set.ts';

/** What the check of one row tells its caller, and needs to know. */
export interface Visit {
  /** The format has fixed columns, so null also stands for an absent field. */
  readonly absentIsNull: boolean;
  /** The row repeats an earlier one on purpose, as a delete in a change feed does. */
  readonly repeats: boolean;
  report(finding: Finding): void;
  refer(reference: Reference, field: string, value: unknown): void;
}

export type ValueCheck = (value: unknown, field: string, visit: Visit) => void;

interface Setting {
  readonly skipped: ReadonlySet<Check>;
  /** Collects the references that the check will make. */
  readonly references: Reference[];
  /** Collects the sets that the innermost array empties for each of its values. */
  readonly perArray?: Set<string>[];
}

const inside = (field: string, name: string): string => (field === '' ? name : `${field}.${name}`);

/** An anomaly is part of the field, so its values are valid too. They are rounded, which widens their range. */
function withAnomaly(stated: Stated, anomaly: FieldType['anomaly']): Stated {
  if (!anomaly) return stated;
  if (stated.items) return { count: stated.count, items: withAnomaly(stated.items, anomaly) };
  const { range } = changedNumbers(stated, (number) => number * anomaly.magnitude);
  if (!range) return NOTHING;
  return anyOf([{ range: stated.range }, { range: [Math.floor(Number(range[0])), Math.ceil(Number(range[1]))] }]);
}

function objectCheck({ fields }: ObjectType, stated: Stated, setting: Setting): ValueCheck {
  const names = new Set(fields.map(({ name }) => name));
  const checks = fields.map((field) =>
    checkOf(field.type, withAnomaly(fieldIn(stated, field.name), field.anomaly), setting),
  );
  return (object, path, visit) => {
    const missing: string[] = [];
    for (let i = 0; i < fields.length; i++) {
      const { name, optional, type } = fields[i];
      const value = fieldOf(object, name);
      if (optional && (value === undefined || (value === null && visit.absentIsNull))) continue;
      if (value !== undefined) checks[i](value, inside(path, name), visit);
      else {
        missing.push(name);
        visit.report({ check: 'missing', field: inside(path, name), value, expected: typeConstraint(type).expected });
      }
    }
    for (const name of setting.skipped.has('extra') ? [] : Object.keys(object as object)) {
      const value = names.has(name) ? undefined : fieldOf(object, name);
      if (value === undefined) continue;
      const hint = missing.length > 0 ? suggestion(name, missing).replace(/^; expected.*/s, '') : '';
      visit.report({ check: 'extra', field: inside(path, name), value, expected: `no such field${hint}` });
    }
  };
}

function arrayCheck(type: DataType, { items, tuple }: Stated, setting: Setting): ValueCheck {
  const perArray: Set<string>[] = [];
  const byPosition = tuple?.map((item) => checkOf(type, item, setting)) ?? [];
  const ordinary = checkOf(type, items ?? NOTHING, { ...setting, perArray });
  return (array, path, visit) => {
    for (const seen of perArray) seen.clear();
    for (const [i, item] of (array as unknown[]).entries())
      (byPosition[i] ?? ordinary)(item ?? null, `${path}[${i}]`, visit);
  };
}

/** With `names`, only those fields of an object count. As in SQL, a combination with a null never repeats. */
function uniqueCheck({ perArray }: Setting, names?: readonly string[]): ValueCheck {
  const inArray = new Set<string>();
  perArray?.push(inArray);
  const inTable = new ValueSet();
  const expected = `a ${names ? 'combination' : 'value'} that no earlier ${perArray ? 'item' : 'row'} has`;
  return (whole, field, visit) => {
    const parts = names?.map((name) => [name, fieldOf(whole, name) ?? null]);
    if (parts?.some(([, part]) => part === null)) return;
    const value = parts ? Object.fromEntries(parts) : whole;
    const isNew = perArray ? inArray.size < inArray.add(identityOf(value)).size : visit.repeats || inTable.add(value);
    if (!isNew) visit.report({ check: 'unique', field, value, expected });
  };
}

/** The condition is tried only if all inside the value is right, since it is compiled for that type. */
function withCondition(inner: ValueCheck | undefined, holds: (value: unknown) => boolean): ValueCheck {
  return (value, field, visit) => {
    let isSound = true;
    const report = (finding: Finding): void => {
      isSound = false;
      visit.report(finding);
    };
    inner?.(value, field, { ...visit, report });
    if (isSound && !holds(value))
      visit.report({ check: 'rule', field, value, expected: 'a value that meets its "where"' });
  };
}

/** Passes if one option does. Otherwise it says what each of them expected. */
function optionsCheck(type: DataType, options: readonly Stated[], setting: Setting): ValueCheck {
  const skipped = new Set<Check>([...setting.skipped, 'unique']);
  const checks = options.map((option) => checkOf(type, option, { skipped, references: [] }));
  return (value, field, visit) => {
    const firsts: Finding[] = [];
    for (const check of checks) {
      const found: Finding[] = [];
      check(value, field, { ...visit, report: (finding) => found.push(finding), refer() {} });
      if (found.length === 0) return;
      firsts.push(found[0]);
    }
    const expected = new Set(firsts.filter((other) => other.field === firsts[0].field).map((other) => other.expected));
    visit.report({ ...firsts[0], expected: [...expected].slice(0, 5).join(', or ') });
  };
}

function innerCheck(type: DataType, stated: Stated, setting: Setting): ValueCheck | undefined {
  const { options } = stated;
  // Options that are objects are judged field by field, so that each finding names its own field.
  if (type.kind === 'object') return objectCheck(type, stated, setting);
  if (options) return optionsCheck(type, options, setting);
  return type.kind === 'array' ? arrayCheck(type.items, stated, setting) : undefined;
}

export function checkOf(type: DataType, stated: Stated, setting: Setting): ValueCheck {
  const { skipped } = setting;
  const ofType = typeConstraint(type);
  const constraints: Constraint[] = constraintsOf(stated).filter(({ check }) => !skipped.has(check));
  const condition = skipped.has('rule') ? undefined : stated.condition?.(type);
  const plain = innerCheck(type, stated, setting);
  const inner = condition ? withCondition(plain, condition) : plain;
  const keys = stated.unique && !skipped.has('unique') ? (stated.uniqueBy ?? [undefined]) : [];
  const uniques = keys.map((names) => uniqueCheck(setting, names));
  const references = skipped.has('reference') ? [] : (stated.references ?? []);
  setting.references.push(...references);
  return (value, field, visit) => {
    if (value === null) {
      if (!type.nullable) visit.report({ check: 'null', field, value, expected: ofType.expected });
      return;
    }
    const broken = ofType.holds(value) ? constraints.find(({ holds }) => !holds(value)) : ofType;
    if (broken) visit.report({ check: broken.check, field, value, expected: broken.expected });
    if (broken === ofType) return;
    inner?.(value, field, visit);
    for (const unique of uniques) unique(value, field, visit);
    for (const reference of references) visit.refer(reference, field, value);
  };
}
