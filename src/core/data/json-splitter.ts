import { InputError, messageOf, show } from '../errors.ts';
import { parseExactJson, tryExactJson } from './exact-json.ts';
import { type DataRecord, type ReadOptions, rejectRecord } from './records.ts';
import { countLineBreaks, Splitter } from './splitter.ts';

/** `lines` is NDJSON; `values` are records that may span lines; the rest are the places in and after one array. */
type State = 'lines' | 'values' | 'before array' | 'first item' | 'item' | 'after item' | 'after array';

const BLANK = /\s*/y;
const LINE_END = /[\r\n]/g;
const SCALAR_END = /[\s,\]]/g;
const STRUCTURE = /["[\]{}]/g;
const STRING_STOP = /["\\]/g;
const UNFINISHED = -1;

function find(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex - 1 : UNFINISHED;
}

function stringEnd(text: string, start: number): number {
  let at = find(STRING_STOP, text, start + 1);
  while (text[at] === '\\') at = find(STRING_STOP, text, at + 2);
  return at === UNFINISHED ? at : at + 1;
}

/** Where the value that starts at `start` ends, judged by quotes and brackets alone. */
function valueEnd(text: string, start: number): number {
  if (!'"[{'.includes(text[start])) return find(SCALAR_END, text, start + 1);
  let depth = 0;
  for (let at = start; at !== UNFINISHED; at = find(STRUCTURE, text, at)) {
    if (text[at] === '"') at = stringEnd(text, at);
    else depth += '[{'.includes(text[at++]) ? 1 : -1;
    if (depth === 0 || at === UNFINISHED) return at;
  }
  return UNFINISHED;
}

function firstState(head: string, recordsAreArrays: boolean): State {
  const [first, second, third] = head.trimStart().split(/[\r\n]\s*/, 3);
  const isWhole = (line: string | undefined): boolean => line !== undefined && tryExactJson(line) !== undefined;
  if (first.startsWith('[')) return (second || recordsAreArrays) && isWhole(first) ? 'lines' : 'before array';
  // The next lines speak for NDJSON whose first record is damaged.
  const recordsFollow = second?.startsWith('{') && !/,\s*$/.test(second) && (!third || third.startsWith('{'));
  return isWhole(first) || recordsFollow ? 'lines' : 'values';
}

/** Splits a JSON array into its items, and NDJSON or JSON values that follow each other into those values. */
export class JsonSplitter extends Splitter<DataRecord> {
  #state: State;
  readonly #options: ReadOptions;

  /** `head` is the start of the text. */
  constructor(file: string, head: string, options: ReadOptions = {}) {
    super(file);
    this.#state = firstState(head, options.type?.kind === 'array');
    this.#options = options;
  }

  protected scan(text: string, isLast: boolean, records: DataRecord[]): number {
    let at = 0;
    for (;;) {
      const start = find(BLANK, text, at) + 1;
      if (start === text.length) break;
      if (start > at) this.line += countLineBreaks(text.slice(at, start));
      at = this.#step(text, start, isLast, records);
      if (at === UNFINISHED) return start;
    }
    if (isLast && ['first item', 'item', 'after item'].includes(this.#state)) {
      throw this.#unexpected('"]"', 'the end of the file; is it cut short?');
    }
    return at;
  }

  #step(text: string, at: number, isLast: boolean, records: DataRecord[]): number {
    const state = this.#state;
    const found = (): string => show(text.slice(at, at + 20));
    if (state === 'after array') throw this.#unexpected('nothing after the array', found());
    if (state === 'before array') return this.#enter('first item', at + 1);
    if (text[at] === ']' && (state === 'first item' || state === 'after item')) {
      return this.#enter('after array', at + 1);
    }
    if (state === 'after item') {
      if (text[at] !== ',') throw this.#unexpected('"," or "]"', found());
      return this.#enter('item', at + 1);
    }
    if (state === 'item' && text[at] === ']') throw this.#unexpected('an item', '"]"; remove the comma before it');

    let end = state === 'lines' ? find(LINE_END, text, at) : valueEnd(text, at);
    if (end === UNFINISHED && !isLast) return UNFINISHED;
    if (end === UNFINISHED) end = text.length;
    const source = text.slice(at, end);
    this.#parse(source, records);
    if (state !== 'lines') this.line += countLineBreaks(source);
    return this.#enter(state === 'lines' || state === 'values' ? state : 'after item', end);
  }

  #enter(state: State, at: number): number {
    this.#state = state;
    return at;
  }

  #parse(source: string, records: DataRecord[]): void {
    try {
      records.push({ line: this.line, value: parseExactJson(source) });
    } catch (error) {
      const position = Number(/ at position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
      const cause = messageOf(error).replace(/( in JSON)? at position .*|, (\.\.\.)?".*/s, '');
      const near = source.slice(Math.max(0, position - 20), position + 40).replace(/\s+/g, ' ');
      const problem = {
        message: `invalid JSON: ${cause}, near ${show(near)}`,
        place: { file: this.file, line: this.line + countLineBreaks(source.slice(0, position)) },
      };
      rejectRecord(problem, this.#options);
    }
  }

  #unexpected(expected: string, found: string): InputError {
    return new InputError(`invalid JSON: expected ${expected}, found ${found}`, { file: this.file, line: this.line });
  }
}
