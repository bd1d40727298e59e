import { Frame } from '../../compiler/frame.ts';
import type { Master } from '../../compiler/master.ts';
import { fieldOf } from '../../core/columns.ts';
import { InputError, Problems } from '../../core/errors.ts';
import { type DataType, objectOf } from '../../core/types.ts';
import type { Expression } from '../../schema/expression.ts';
import type { Finding } from './findings.ts';

/** Judges a row whose types are right. `event` is what the file holds, which in a change feed is more than the row. */
export type RuleCheck = (row: unknown, event: unknown, index: number) => Finding[];

/** What only a running simulation knows. */
const UNRECORDED = ['$seq', '$item', '$elapsed'];

/** The names and members that an expression reads. */
function namesIn(node: Expression): string[] {
  switch (node.kind) {
    case 'name':
      return [node.name];
    case 'member':
      return [
        ...namesIn(node.object),
        ...(node.key.kind === 'constant' ? [String(node.key.value)] : namesIn(node.key)),
      ];
    case 'call':
      return node.args.flatMap(namesIn);
    case 'list':
      return node.items.flatMap(namesIn);
    case 'object':
      return node.entries.flatMap(([, value]) => namesIn(value));
    case 'template':
      return node.parts.flatMap(namesIn);
    case 'unary':
      return namesIn(node.operand);
    case 'binary':
      return [node.left, node.right].flatMap(namesIn);
    case 'conditional':
      return [node.test, node.yes, node.no].flatMap(namesIn);
    default:
      return [];
  }
}

function hiddenNames(type: DataType): string[] {
  if (type.kind === 'array') return hiddenNames(type.items);
  if (type.kind !== 'object') return [];
  return [...(type.hidden ?? []).map(({ name }) => name), ...type.fields.flatMap((field) => hiddenNames(field.type))];
}

/** A field's `where` as a test of one value. Undefined if it reads anything else. Any Master can compile it. */
export function conditionOf(
  where: Expression,
  type: DataType,
  master: Master,
): ((value: unknown) => boolean) | undefined {
  const unseen = [...hiddenNames(type), ...UNRECORDED, '$index', '$time', '$source'];
  if (namesIn(where).some((name) => unseen.includes(name))) return undefined;
  const problems = new Problems();
  const holds = master.predicate('where', where, problems, objectOf({ $value: type }));
  const frame = new Frame();
  return problems.all.length > 0
    ? undefined
    : ($value) => Boolean(new Problems().attempt(() => holds(frame, { $value })));
}

/** The Master's `rules` as one function. Each that reads what the data does not hold is left out, with a note. */
export function ruleCheckOf({ rules, rowType, definition, info }: Master, notes: Set<string>): RuleCheck {
  const hidden = [...hiddenNames(rowType), ...UNRECORDED];
  const frame = new Frame();
  const known = [...definition.rules].map(([name, node]) => ({ name, names: namesIn(node), holds: rules.get(name) }));
  return (row, event, index) => {
    frame.index = index;
    frame.sourceRow = fieldOf(event, 'source');
    frame.time = Number(fieldOf(event, 'eventtime'));
    const lacks = (name: string): boolean =>
      hidden.includes(name) ||
      (name === '$source' && !frame.sourceRow) ||
      (name === '$time' && Number.isNaN(frame.time));
    const findings: Finding[] = [];
    for (const { name, names, holds } of known) {
      const lacking = names.find(lacks);
      let expected = 'the rule to hold';
      if (lacking) notes.add(`${info.name}: the rule "${name}" is not checked, because the data has no ${lacking}`);
      try {
        if (lacking || holds?.(frame, row)) continue;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expected += `, but it cannot be worked out: ${error.problems[0].message}`;
      }
      const read = names.map((field) => [field, fieldOf(row, field)]).filter(([, value]) => value !== undefined);
      findings.push({ check: 'rule', field: name, value: Object.fromEntries(read), expected });
    }
    return findings;
  };
}
