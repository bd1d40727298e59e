import type { Program } from '../../compiler/program.ts';
import { entryOf } from '../../core/collections.ts';
import { valueAt } from '../../core/columns.ts';
import { InputError } from '../../core/errors.ts';
import type { DataType } from '../../core/types.ts';
import { type Check, type Failure, type Finding, Findings, type Row, type Tally } from './findings.ts';
import type { Reference } from './stated.ts';
import { StatedRecords } from './stated-records.ts';
import { Table } from './table.ts';
import { ValueSet } from './value-set.ts';

const DEFAULT_SHOWN_ROWS = 10;

export interface ValidateOptions {
  /** How many failing rows to keep in full. */
  readonly show?: number;
  readonly skip?: readonly Check[];
}

export interface Verdict {
  readonly passed: boolean;
  readonly rows: number;
  readonly failingRows: number;
  /** How many of them `failures` covers. */
  readonly shownRows: number;
  readonly tables: readonly { readonly name: string; readonly rows: number }[];
  readonly failures: readonly Failure[];
  readonly counts: readonly Tally[];
  /** What could not be checked. */
  readonly notes: readonly string[];
}

/** A column that others refer to. */
interface Target {
  readonly table: Table;
  readonly path: readonly string[];
  readonly values: ValueSet;
  /** References to values that have not turned up yet. */
  readonly waiting: { readonly row: Row; readonly finding: Finding }[];
}

/** Whether the data holds this field as the schema's expressions saw it. */
function isSent(type: DataType, [name, ...rest]: readonly string[]): boolean {
  if (name === undefined) return true;
  const field = type.kind === 'object' ? type.fields.find((candidate) => candidate.name === name) : undefined;
  return field !== undefined && !field.anomaly && isSent(field.type, rest);
}

/** Judges the rows of a schema's tables, in any order. Memory grows only with unique and referenced values. */
export class Validator {
  /** Each comes after those that it refers to. */
  readonly tables: readonly Table[];
  readonly #findings: Findings;
  readonly #notes = new Set<string>();
  readonly #targets = new Map<Reference, Target>();
  readonly #columns = new Map<Table, Map<string, Target>>();
  /** The tables of which rows may still come. */
  #open: ReadonlySet<Table>;
  readonly #given = new Set<Table>();
  #unreadable = 0;

  constructor(program: Program, { show = DEFAULT_SHOWN_ROWS, skip = [] }: ValidateOptions = {}) {
    const records = new StatedRecords(program);
    this.tables = program.masters.map((master) => new Table(master, records, new Set(skip), this.#notes));
    if (this.tables.length === 0)
      throw new InputError('this schema has no Master, so there is nothing to check against');
    this.#findings = new Findings(show);
    this.#open = new Set(this.tables);
    for (const reference of this.tables.flatMap(({ references }) => references)) {
      const { record, path } = reference;
      const table = this.tables.find(({ name }) => name === record);
      if (!table || !isSent(table.master.rowType, path)) continue;
      const columns = entryOf(this.#columns, table, () => new Map<string, Target>());
      const make = (): Target => ({ table, path, values: new ValueSet(), waiting: [] });
      this.#targets.set(reference, entryOf(columns, JSON.stringify(path), make));
    }
  }

  /** Says that from now on only rows of these tables come, so that references to the others need not be kept. */
  expectOnly(tables: readonly Table[]): void {
    this.#open = new Set(tables);
  }

  /** Says that the data has this table, even if it turns out to have no rows. */
  include(table: Table): void {
    this.#given.add(table);
  }

  add(table: Table, event: unknown, file: string, line: number, absentIsNull: boolean): void {
    const row: Row = { file, line, table: table.name };
    this.#given.add(table);
    for (const { path, values } of this.#columns.get(table)?.values() ?? []) {
      values.add(valueAt(table.rowOf(event), path));
    }
    table.judge(event, {
      absentIsNull,
      report: (finding) => this.#findings.add(row, finding),
      refer: (reference, field, value) => this.#refer(reference, row, field, value),
    });
  }

  /** A record that could not be read, or that belongs to no table. */
  reject(row: Row, expected: string, value?: unknown): void {
    this.#unreadable++;
    this.#findings.add(row, { check: 'syntax', field: '', value, expected });
  }

  #refer(reference: Reference, row: Row, field: string, value: unknown): void {
    const target = this.#targets.get(reference);
    if (!target || target.values.has(value)) return;
    const expected = `a value of ${[reference.record, ...reference.path].join('.')}`;
    const finding: Finding = { check: 'reference', field, value, expected };
    if (this.#open.has(target.table)) target.waiting.push({ row, finding });
    else this.#dangling(target, row, finding);
  }

  #dangling({ table }: Target, row: Row, finding: Finding): void {
    if (this.#given.has(table)) this.#findings.add(row, finding);
    else this.#notes.add(`${row.table}: references to ${table.name} are not checked, because the data lacks it`);
  }

  finish(): Verdict {
    for (const target of new Set(this.#targets.values())) {
      for (const { row, finding } of target.waiting.splice(0)) {
        if (!target.values.has(finding.value)) this.#dangling(target, row, finding);
      }
    }
    const { failingRows, shownRows, failures, tallies } = this.#findings;
    const tables = this.tables.filter((table) => this.#given.has(table)).map(({ name, rows }) => ({ name, rows }));
    const rows = tables.reduce((sum, table) => sum + table.rows, this.#unreadable);
    const notes = [...this.#notes];
    return { passed: failingRows === 0, rows, failingRows, shownRows, tables, failures, counts: tallies, notes };
  }
}
