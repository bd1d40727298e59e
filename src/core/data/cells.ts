// The typing of CSV cells. A column is surveyed whole before any cell is read, so that it has one type.
import { InputError, show } from '../errors.ts';
import type { DataType } from '../types.ts';
import { type DateOrder, dependsOnOrder, readDate } from './dates.ts';
import { tryExactJson } from './exact-json.ts';
import { type DecimalMark, isNegativeAmount, readNumber } from './numbers.ts';
import { restore } from './restore.ts';

/** Reads a cell that is not empty. */
export type CellReader = (cell: string) => unknown;

/** How a file spells what one column alone may leave open. */
export interface Habits {
  readonly file: string;
  readonly delimiter: string;
  readonly mark?: DecimalMark;
  readonly order?: DateOrder;
}

/** What stands for "no value" in a column that is not text. */
const NO_VALUE = /^(?:|null|none|nan|n\/?a|#n\/a|#(?:div\/0|value|ref|num)!|\\n|-)$/i;

function readBoolean(text: string): boolean | undefined {
  return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
}

function readNested(text: string): unknown {
  return text[0] === '[' || text[0] === '{' ? tryExactJson(text) : undefined;
}

/** Two ways to read a column, of which its cells may rule out either or both. */
class Readings<Way> {
  possible: readonly Way[];
  /** The first cell that the two read differently. */
  doubt: { readonly text: string; readonly line: number } | undefined;

  constructor(ways: readonly [Way, Way]) {
    this.possible = ways;
  }

  /** Rules out the ways that `read` fails for, and returns a reading. `mayDiffer` spares work where they must agree. */
  narrow<T>(text: string, line: number, mayDiffer: boolean, read: (text: string, way: Way) => T): T | undefined {
    if (this.possible.length === 0) return undefined;
    const first = read(text, this.possible[0]);
    const second = mayDiffer && this.possible.length === 2 ? read(text, this.possible[1]) : first;
    if (first === undefined || second === undefined) {
      this.possible = this.possible.filter((_, i) => (i === 0 ? first : second) !== undefined);
    } else if (first?.valueOf() !== second?.valueOf() && line < (this.doubt?.line ?? Number.POSITIVE_INFINITY)) {
      this.doubt = { text, line };
    }
    return first ?? second;
  }

  get proven(): Way | undefined {
    return this.possible.length === 1 ? this.possible[0] : undefined;
  }
}

/** Learns a column's type from all of its cells. */
export class ColumnSurvey {
  readonly #name: string;
  readonly #expected: DataType | undefined;
  readonly #marks = new Readings<DecimalMark>(['.', ',']);
  readonly #orders = new Readings<DateOrder>(['day first', 'month first']);
  readonly #seen = { value: false, comma: false, fraction: false, int64: false, beyondInt64: false, time: false };
  #allBoolean = true;
  #allNegativeAmounts = true;
  #allNested = true;

  /** With an `expected` type, only the spelling is learnt, and a cell that does not fit is left as text. */
  constructor(name: string, expected?: DataType) {
    this.#name = name;
    this.#expected = expected;
  }

  add(cell: string, line: number): void {
    const text = cell.trim();
    if (this.#expected) {
      if (!this.#speaksOfSpelling(text, this.#expected)) return;
    } else if (this.#kind() === 'string' && this.#seen.value) return;
    if (NO_VALUE.test(text)) return;

    const seen = this.#seen;
    seen.value = true;
    this.#allBoolean &&= readBoolean(text) !== undefined;
    this.#allNegativeAmounts &&= isNegativeAmount(text);
    this.#allNested &&= readNested(text) !== undefined;
    const hasComma = text.includes(',');
    seen.comma ||= hasComma;
    const number = this.#marks.narrow(text, line, hasComma || text.includes('.'), readNumber);
    if (typeof number === 'bigint') seen[BigInt.asIntN(64, number) === number ? 'int64' : 'beyondInt64'] = true;
    else if (number !== undefined) seen.fraction ||= !Number.isSafeInteger(number);
    if (this.#orders.narrow(text, line, dependsOnOrder(text), readDate) instanceof Date) seen.time = true;
  }

  #speaksOfSpelling(text: string, { kind }: DataType): boolean {
    if (kind === 'date' || kind === 'timestamp') {
      return dependsOnOrder(text) && (readDate(text, 'day first') ?? readDate(text, 'month first')) !== undefined;
    }
    const isNumeric = kind === 'int' || kind === 'int64' || kind === 'float' || kind === 'decimal';
    return isNumeric && (readNumber(text, '.') ?? readNumber(text, ',')) !== undefined;
  }

  #kind(): DataType['kind'] {
    const seen = this.#seen;
    if (this.#expected) return this.#expected.kind;
    if (!seen.value) return 'string';
    if (this.#allBoolean) return 'boolean';
    if (this.#allNested) return 'array';
    if (this.#orders.possible.length > 0) return seen.time ? 'timestamp' : 'date';
    return this.#marks.possible.length > 0 ? 'float' : 'string';
  }

  /** Whether the cells so far are all of one type other than text. */
  get isTyped(): boolean {
    return this.#kind() !== 'string';
  }

  /** The decimal mark that this column proves. */
  get mark(): DecimalMark | undefined {
    return this.#marks.proven === ',' && !this.#seen.comma ? undefined : this.#marks.proven;
  }

  /** The order of day and month that this column proves. */
  get order(): DateOrder | undefined {
    return this.#orders.proven;
  }

  /** Throws an InputError if the cells can be read in two ways. Returns undefined for a column of text. */
  reader(habits: Habits): CellReader | undefined {
    const read = this.#typedReader(habits);
    if (!read) return undefined;
    return (cell) => {
      const text = cell.trim();
      const value = read(text);
      if (value !== undefined) return value;
      return NO_VALUE.test(text) ? null : cell;
    };
  }

  #typedReader(habits: Habits): CellReader | undefined {
    const kind = this.#kind();
    const expected = this.#expected;
    switch (kind) {
      case 'boolean':
        return readBoolean;
      case 'array':
      case 'object':
        return expected ? (text) => restore(readNested(text), expected) : readNested;
      case 'date':
      case 'timestamp': {
        const order = this.#chooseOrder(habits);
        return (text) => {
          const date = readDate(text, order);
          return kind === 'timestamp' && typeof date === 'string' ? new Date(date) : date;
        };
      }
      case 'int':
      case 'int64':
      case 'float':
      case 'decimal':
        return this.#numberReader(habits);
      default:
        return undefined;
    }
  }

  #numberReader(habits: Habits): CellReader | undefined {
    const { comma, fraction, int64, beyondInt64 } = this.#seen;
    // Text that only looks like numbers: 192.168.100.200 in a file without decimal commas, ids that no integer holds,
    // and a column of nothing but the likes of (212).
    const onlyDots = this.#marks.proven === ',' && !comma && habits.mark !== ',';
    if (!this.#expected && (onlyDots || ((beyondInt64 || this.#allNegativeAmounts) && !fraction))) return undefined;
    const type: DataType = this.#expected ?? { kind: int64 && !fraction ? 'int64' : 'float' };
    const mark = this.#chooseMark(habits);
    return (text) => restore(readNumber(text, mark), type);
  }

  #chooseMark({ file, delimiter, mark }: Habits): DecimalMark {
    const { proven, doubt } = this.#marks;
    const known = proven ?? mark;
    if (known !== undefined || !doubt || !doubt.text.includes(',')) return known ?? '.';
    if (delimiter === ';') return ',';
    const [grouped, decimal] = [readNumber(doubt.text, '.'), readNumber(doubt.text, ',')];
    throw new InputError(
      `${show(doubt.text)} in the column ${show(this.#name)} may be ${grouped} or ${decimal}; write numbers with a decimal point and no thousands separator`,
      { file, line: doubt.line },
    );
  }

  #chooseOrder({ file, order }: Habits): DateOrder {
    const { proven, doubt } = this.#orders;
    const known = proven ?? order;
    if (known !== undefined || !doubt) return known ?? 'day first';
    throw new InputError(
      `${show(doubt.text)} in the column ${show(this.#name)} may have the day or the month first; write dates as YYYY-MM-DD`,
      { file, line: doubt.line },
    );
  }
}
