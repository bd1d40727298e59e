// Quality rules. Most count the rows that are wrong, and are met by making none.
import { type Node, toPlain } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import type { ImportContext } from '../importer.ts';
import { narrowed } from '../relational/domains.ts';
import { keysOf } from '../relational/model.ts';
import { callOf, withColumns } from '../relational/terms.ts';
import { patternOf } from '../relational/texts.ts';
import { Cursor } from '../sql-ddl/cursor.ts';
import { readTerm } from '../sql-ddl/terms.ts';
import { statementsOf } from '../sql-ddl/tokens.ts';
import { constantOf } from './domains.ts';
import { Keys } from './keys.ts';
import type { Property } from './properties.ts';
import { type ContractTable, findProperty, isCalled } from './relationships.ts';

/** A rule that asks for more rows does not change the default, which would surprise whoever only wants a look. */
const MOST_IMPLIED_ROWS = 10_000;

// biome-ignore format: a table
const OPERATORS: Readonly<Record<string, (count: number, a: number, b: number) => boolean>> = {
  mustBe: (count, a) => count === a,
  mustNotBe: (count, a) => count !== a,
  mustBeGreaterThan: (count, a) => count > a,
  mustBeGreaterOrEqualTo: (count, a) => count >= a,
  mustBeGreaterThanOrEqualTo: (count, a) => count >= a,
  mustBeLessThan: (count, a) => count < a,
  mustBeLessOrEqualTo: (count, a) => count <= a,
  mustBeLessThanOrEqualTo: (count, a) => count <= a,
  mustBeBetween: (count, a, b) => count >= a && count <= b,
  mustNotBeBetween: (count, a, b) => count < a || count > b,
};

/** Why a rule is not honoured. */
function decline(reason: string): never {
  throw new InputError(reason);
}

const numbersAt = (rule: Keys, operator: string): number[] => rule.list(operator).map((node) => Number(toPlain(node)));

function allows(rule: Keys, count: number): boolean {
  return Object.entries(OPERATORS).every(([operator, test]) => {
    const [a, b] = numbersAt(rule, operator);
    return a === undefined || test(count, a, b);
  });
}

function fitRowCount(rule: Keys, { relation }: ContractTable, context: ImportContext): void {
  const limits = Object.keys(OPERATORS).flatMap((operator) => numbersAt(rule, operator));
  const near = limits
    .flatMap((limit) => [limit - 1, limit, limit + 1])
    .filter((count) => count >= 1 && count <= MOST_IMPLIED_ROWS);
  const isAsked = context.rows !== undefined;
  if (!isAsked && !allows(rule, context.rowCount(relation.rows)))
    relation.rows = near.find((count) => allows(rule, count)) ?? relation.rows;
  const count = context.rowCount(relation.rows);
  if (!allows(rule, count)) decline(`${relation.name} gets ${count} rows; set --rows`);
}

/** `SELECT COUNT(*) FROM the table WHERE condition` that must be 0 is a check. */
function addQuery(rule: Keys, table: ContractTable, own: Property | undefined): void {
  const { relation, keys } = table;
  const filled = (rule.text('query') ?? '').replace(/\$?\{(\w+)\}/g, (_found, name: string) => {
    const meant = /^(property|column|field)$/.test(name) ? (own?.column.name ?? name) : relation.name;
    return `"${meant.replaceAll('"', '""')}"`;
  });
  const [tokens = []] = statementsOf(filled, rule.place.file);
  const cursor = new Cursor(tokens, rule.place);
  const counts = cursor.take('select count ( * )', 'select count ( 1 )') && cursor.seek('from') && !cursor.sees('(');
  const isOwn = counts && isCalled(relation.name, keys, String(cursor.path('a table').at(-1)));
  cursor.take('as');
  if (isOwn && !cursor.done && !cursor.sees('where')) cursor.next();
  if (!isOwn || !cursor.take('where') || !allows(rule, 0) || allows(rule, 1)) {
    decline('of queries, only "SELECT COUNT(*) FROM this table WHERE ..." that must be 0 is');
  }
  const text = `NOT (${cursor})`;
  const wrong = withColumns(readTerm(cursor), (name) => {
    const property = findProperty(table, [name]) ?? decline(`there is no property ${show(name)}`);
    return { kind: 'column', name: property.column.name };
  });
  relation.checks.push({ term: callOf('not', wrong), text, place: rule.place });
}

function addUniqueness(properties: readonly Property[], { relation }: ContractTable): void {
  if (properties.length === 1) properties[0].column.unique = true;
  else if (properties.length > 1) relation.keys.push(properties.map(({ column }) => column.name));
  else if (keysOf(relation).length === 0 && ![...relation.columns.values()].some(({ unique }) => unique)) {
    relation.keys.push([...relation.columns.keys()]);
  }
}

function addMetric(metric: string, rule: Keys, table: ContractTable, own: Property | undefined): void {
  const given = rule.node('arguments');
  const args = given ? new Keys('a mapping of arguments', given) : rule;
  const named = args.list('properties').map((node) => {
    const name = String(toPlain(node));
    return findProperty(table, [name]) ?? decline(`there is no property ${show(name)}`);
  });
  const properties = own ? [own] : named;
  if (!/^(duplicate(values|count|percent)|(null|missing|invalid|valid)values|null(check|count))$/.test(metric)) {
    decline(`the metric ${show(rule.text('metric'))} is not known`);
  }
  if (!allows(rule, 0)) decline('it asks for faulty rows; add faults to the converted schema');
  if (metric.startsWith('duplicate')) {
    addUniqueness(properties, table);
    return;
  }
  if (properties.length === 0) decline('it names no property');
  for (const { column, keys } of properties) {
    const listed = (key: string): unknown[] | undefined =>
      args.node(key) && args.list(key).flatMap((node: Node) => constantOf(node, column.domain, keys) ?? []);
    if (/^(null|missing)/.test(metric)) {
      column.nullable = false;
      column.domain = narrowed(column.domain, { excluded: listed('missingValues') });
      continue;
    }
    const [values, pattern] = [listed('validValues'), args.text('pattern')];
    if (values?.length === 0) decline(`none of its valid values is a ${column.domain.kind}`);
    if (pattern !== undefined && column.domain.kind !== 'text') decline('a pattern needs a string');
    if (!values && pattern === undefined) decline('it has neither validValues nor a pattern');
    column.domain = narrowed(column.domain, {
      values,
      patterns: pattern === undefined ? undefined : [patternOf(pattern, false)],
    });
  }
}

function addRule(rule: Keys, table: ContractTable, own: Property | undefined, context: ImportContext): void {
  const type = rule.text('type')?.toLowerCase() ?? (rule.node('query') ? 'sql' : 'library');
  const metric = rule.text('metric')?.replace(/[_-]/g, '').toLowerCase();
  if (type === 'sql') addQuery(rule, table, own);
  else if (type !== 'library' || metric === undefined)
    decline(`it is ${type === 'library' ? 'without a metric' : `of the type ${type}`}`);
  else if (metric === 'rowcount') fitRowCount(rule, table, context);
  else addMetric(metric, rule, table, own);
}

export function addQualityRules(table: ContractTable, context: ImportContext): void {
  for (const own of [...table.properties, undefined]) {
    for (const node of (own ?? table).keys.list('quality')) {
      const problems = new Problems();
      problems.attempt(() => addRule(new Keys('a quality rule', node), table, own, context));
      for (const { message } of problems.all) context.warn(`this quality rule is not honoured: ${message}`, node.place);
    }
  }
}
