import { InputError, type Problem } from '../errors.ts';
import type { DataType } from '../types.ts';

export interface DataRecord {
  /** Where the record starts, from 1. */
  readonly line: number;
  readonly value: unknown;
}

export interface ReadOptions {
  /**
   * The type that the records should have. Values take its form in memory, and dotted CSV columns become its nested
   * objects. A value that does not fit is passed on as the file has it, for the caller to judge.
   */
  readonly type?: DataType;
  /** Takes each record that cannot be read, which is then left out. Without it, the first one is an InputError. */
  readonly onBadRecord?: (problem: Problem) => void;
}

export function rejectRecord(problem: Problem, { onBadRecord }: ReadOptions): void {
  if (!onBadRecord) throw new InputError([problem]);
  onBadRecord(problem);
}
