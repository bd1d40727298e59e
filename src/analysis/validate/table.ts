import type { Master } from '../../compiler/master.ts';
import { fieldOf, hasFields } from '../../core/columns.ts';
import { type DataType, type FieldType, STRING } from '../../core/types.ts';
import type { Check, Finding } from './findings.ts';
import { type RuleCheck, ruleCheckOf } from './rules.ts';
import { copied, fieldIn, NOTHING, type Reference, type Stated } from './stated.ts';
import type { StatedRecords } from './stated-records.ts';
import { checkOf, type ValueCheck, type Visit } from './value-check.ts';

const STRUCTURAL: readonly Check[] = ['type', 'null', 'missing'];

function declares({ definition: { shape } }: Master, name: string): boolean {
  return shape.body.kind === 'object' && shape.body.fields.has(name);
}

/** What Headwater adds to the declared fields may be absent, so that data from elsewhere can be judged too. */
function typeOfData(master: Master): DataType {
  const { type } = master.info;
  if (!hasFields(type)) return type;
  const isAdded = (name: string): boolean => ['_id', 'eventtime', 'source'].includes(name) && !declares(master, name);
  const id: FieldType[] = type.fields.some(({ name }) => name === '_id') ? [] : [{ name: '_id', type: STRING }];
  const fields = [...id, ...type.fields].map((field) => (isAdded(field.name) ? { ...field, optional: true } : field));
  return { ...type, fields };
}

function statedOfEvents(master: Master, records: StatedRecords): Stated {
  const { changes, name } = master.definition;
  const own = records.of(name);
  const source = declares(master, 'source') ? undefined : master.setting.source;
  if (changes?.envelope === 'debezium') {
    const parts = new Map([
      ['before', copied(own)],
      ['after', own],
      ['op', { choices: ['c', 'u', 'd'] }],
    ]);
    return { field: (field) => parts.get(field) ?? NOTHING };
  }
  if (master.info.type.kind !== 'object') return own;
  const field = (name: string): Stated => {
    if (name === 'op' && changes) return { choices: ['insert', 'update', 'delete'] };
    return name === 'source' && source ? copied(records.of(source.definition.name)) : fieldIn(own, name);
  };
  return { ...own, field };
}

/** The checks of one Master or emitted Ref. */
export class Table {
  readonly name: string;
  readonly type: DataType;
  readonly master: Master;
  readonly references: Reference[] = [];
  rows = 0;
  readonly #check: ValueCheck;
  readonly #rules: RuleCheck | undefined;

  constructor(master: Master, records: StatedRecords, skipped: ReadonlySet<Check>, notes: Set<string>) {
    this.name = master.info.name;
    this.type = typeOfData(master);
    this.master = master;
    this.#check = checkOf(this.type, statedOfEvents(master, records), { skipped, references: this.references });
    this.#rules = skipped.has('rule') || master.rules.size === 0 ? undefined : ruleCheckOf(master, notes);
  }

  /** The declared fields of an event. */
  rowOf(event: unknown): unknown {
    if (this.master.definition.changes?.envelope !== 'debezium') return event;
    return fieldOf(event, 'after') ?? fieldOf(event, 'before');
  }

  judge(event: unknown, { absentIsNull, report, refer }: Omit<Visit, 'repeats'>): void {
    const index = this.rows++;
    if (event === null && this.master.info.tombstones) return;
    const repeats = this.master.definition.changes !== undefined && fieldOf(event, 'op') === 'delete';
    let isSound = true;
    const note = (finding: Finding): void => {
      isSound &&= !STRUCTURAL.includes(finding.check);
      report(finding);
    };
    this.#check(event, '', { absentIsNull, repeats, refer, report: note });
    const row = this.rowOf(event);
    if (isSound && this.#rules && (row ?? null) !== null) this.#rules(row, event, index).forEach(report);
  }
}
