// Decides how each foreign key is filled, and in which order tables are worked on.
import type { ImportContext } from '../importer.ts';
import { narrowed } from './domains.ts';
import { type Column, columnIn, isSubset, keysOf, type Link, type Relation } from './model.ts';

/** How many values a free column gets that several foreign keys must agree on. */
const FEW_NUMBERS = [1, 5] as const;

export interface LinkPlan {
  /** Parents before their children, as far as cycles allow. */
  readonly order: readonly Relation[];
  /** The links that close a cycle. They refer to rows that are sent later, or are null. */
  readonly closing: ReadonlyMap<Link, 'ahead' | 'null'>;
  /** Links that mostly take their parent's first rows, so that the keys which share them soon agree. */
  readonly skewed: ReadonlySet<Link>;
}

export function targetOf(link: Link, column: string): string {
  return link.targets[link.columns.indexOf(column)];
}

/** Whether every row that meets `wider` meets `link` too. */
function implies(wider: Link, link: Link, depth = 0): boolean {
  if (depth > 8 || !isSubset(link.columns, wider.columns)) return false;
  const inParent = { ...link, columns: link.columns.map((column) => targetOf(wider, column)) };
  if (wider.parent === link.parent && inParent.columns.every((column, i) => column === link.targets[i])) return true;
  return wider.parent.links.some((next) => next !== wider && implies(next, inParent, depth + 1));
}

/** The links that need filling, the widest first and those to the table itself last. */
export function linksToFill(relation: Relation): Link[] {
  const rank = ({ parent, columns }: Link): number => (parent === relation ? 0 : columns.length);
  const kept: Link[] = [];
  for (const link of relation.links.toSorted((a, b) => rank(b) - rank(a))) {
    const isTrivial = link.parent === relation && link.columns.every((column) => targetOf(link, column) === column);
    if (!isTrivial && !kept.some((wider) => implies(wider, link))) kept.push(link);
  }
  return kept;
}

/** The columns that a value passes through, from this one to the one that draws it, and the links between them. */
function trace(relation: Relation, name: string, seen: Column[] = []): { columns: Column[]; links: Link[] } {
  const column = columnIn(relation, name);
  const link = relation.links.find(
    (it) => it.columns.includes(name) && !(it.parent === relation && targetOf(it, name) === name),
  );
  if (!link || seen.includes(column)) return { columns: [column], links: [] };
  const rest = trace(link.parent, targetOf(link, name), [...seen, column]);
  return { columns: [column, ...rest.columns], links: [link, ...rest.links] };
}

/** A parent's key must be there, and fit each column that copies it. */
function fitParents(relation: Relation, context: ImportContext): void {
  for (const link of relation.links) {
    for (const name of link.columns) {
      const { domain } = columnIn(relation, name);
      const { columns } = trace(link.parent, targetOf(link, name));
      for (const column of columns) column.nullable = false;
      const origin = columns[columns.length - 1];
      if (origin.domain.kind === domain.kind) origin.domain = narrowed(origin.domain, domain);
      else context.warn(`${name} is of another type than the key that it refers to, and gets that key's`, link.place);
    }
  }
}

function skewShared(relation: Relation, skewed: Set<Link>): void {
  const links = linksToFill(relation).filter(({ parent }) => parent !== relation);
  for (const link of links) {
    for (const name of link.columns.filter((it) =>
      links.some((other) => other !== link && other.columns.includes(it)),
    )) {
      const path = trace(link.parent, targetOf(link, name));
      const last = path.links.at(-1) ?? link;
      const origin = path.columns[path.columns.length - 1];
      if (keysOf(last.parent).some((key) => isSubset(key, [origin.name]))) skewed.add(last);
      else if (origin.domain.kind === 'number') origin.domain = narrowed(origin.domain, { limits: FEW_NUMBERS });
    }
  }
}

export function planLinks(relations: readonly Relation[], context: ImportContext): LinkPlan {
  const skewed = new Set<Link>();
  for (const relation of relations) fitParents(relation, context);
  for (const relation of relations) skewShared(relation, skewed);

  const parents = new Map(relations.map((relation) => [relation, new Set<Relation>()]));
  const ancestry = (from: Relation, found = new Set<Relation>(), seen = new Set([from])): Set<Relation> => {
    for (const parent of parents.get(from) ?? []) if (seen.size < seen.add(parent).size) ancestry(parent, found, seen);
    return found.add(from);
  };
  const edges = relations.flatMap((child) =>
    child.links
      .filter(({ parent }) => parent !== child)
      .map((link) => ({ child, link, optional: link.columns.some((name) => columnIn(child, name).nullable) })),
  );
  // A cycle is closed by the link that is added last, so those that give way most easily are.
  const ease = ({ link, optional }: (typeof edges)[number]): number => (link.deferrable ? 2 : Number(optional));
  const closing = new Map<Link, 'ahead' | 'null'>();
  for (const { child, link, optional } of edges.toSorted((a, b) => ease(a) - ease(b))) {
    if (!ancestry(link.parent).has(child)) {
      parents.get(child)?.add(link.parent);
      continue;
    }
    closing.set(link, optional && !link.deferrable ? 'null' : 'ahead');
    const cycle = `${child.name} and ${link.parent.name} refer to each other`;
    if (link.deferrable) continue;
    if (optional)
      context.warn(`${cycle}, so ${link.columns} is always null; make its key DEFERRABLE to fill it`, link.place);
    else context.warn(`${cycle} and neither may be null, so load them with foreign keys deferred`, link.place);
  }
  const order = new Set<Relation>();
  for (const relation of relations) ancestry(relation, order);
  return { order: [...order], closing, skewed };
}
