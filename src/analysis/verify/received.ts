// Reads what came out of a pipeline, and keeps of each record only what it is recognised by.
import { isJson } from '../../core/data/content.ts';
import {
  type CsvDialect,
  detectDialect,
  dialectWithHeader,
  extentOf,
  HEAD_LENGTH,
} from '../../core/data/csv-dialect.ts';
import { CsvSplitter } from '../../core/data/csv-splitter.ts';
import { tryExactJson } from '../../core/data/exact-json.ts';
import { JsonSplitter } from '../../core/data/json-splitter.ts';
import { InputError, show } from '../../core/errors.ts';
import { DataInput, decode, peek } from '../read-data-input.ts';
import { Arrivals } from './arrivals.ts';
import { ID_FIELD, type Identity } from './identity.ts';
import { isTopic, nameOf, pathOf, topicRecords } from './lines.ts';

type Form = 'JSON' | 'CSV' | 'a topic';

export class Received {
  readonly arrivals = new Arrivals();
  /** Undefined while nothing has arrived. */
  form: Form | undefined;
  /** A file may have left out all tombstones, as CSV and a JSON array do. */
  hasTombstones = false;
  /** Events without a key are spread over these, and then have no order. */
  readonly partitions = new Set<number>();
  readonly #identity: Identity;
  /** The names of each Master's columns. */
  readonly #tables: readonly (readonly string[])[];

  constructor(identity: Identity, tables: readonly (readonly string[])[]) {
    this.#identity = identity;
    this.#tables = tables;
  }

  /** Throws an InputError. */
  async read(address: string): Promise<void> {
    if (isTopic(address)) return this.#readTopic(address);
    const input = new DataInput(pathOf(address));
    try {
      const { bytes, isParquet } = await input.open();
      if (isParquet) throw new InputError('this is Parquet; expected NDJSON, JSON or CSV', { file: input.name });
      const { head: pieces, all: text } = await peek(decode(bytes, input.name), HEAD_LENGTH);
      const head = pieces.join('');
      if (head.length < HEAD_LENGTH && head.trim() === '') return;
      const dialect = this.#dialectOf(head, input.name);
      this.#setForm(dialect ? 'CSV' : 'JSON', input.name);
      await (dialect ? this.#readCsv(text, dialect, input.name) : this.#readJson(text, head, input.name));
    } finally {
      await input.close();
    }
  }

  #setForm(form: Form, file: string): void {
    this.form ??= form;
    if (form !== this.form) throw new InputError(`this is ${form}, and the input before it is ${this.form}`, { file });
  }

  /** Undefined for JSON. */
  #dialectOf(head: string, file: string): CsvDialect | undefined {
    const own = this.#tables.map((names) => dialectWithHeader(head, names)).find(Boolean);
    if (own || isJson(head, file) || /^\{".*\}\r?$/m.test(head)) return own;
    const dialect = detectDialect(head, file);
    const known = new Set(this.#tables.flat().map((name) => name.toLowerCase()));
    if (dialect.header.cells.some((cell) => known.has(cell?.toLowerCase() ?? ''))) return dialect;
    const [first] = head.trimStart().split(/[\r\n]/, 1);
    if (tryExactJson(first) !== undefined) return undefined;
    const expected = `JSON, or CSV that names columns such as ${[...known].slice(0, 3).join(', ')}`;
    throw new InputError(`expected ${expected}; found ${show(first)}`, { file, line: 1 });
  }

  async #readJson(text: AsyncIterable<string>, head: string, file: string): Promise<void> {
    const { arrivals } = this;
    const identity = this.#identity;
    const badLines: number[] = [];
    const splitter = new JsonSplitter(file, head, { onBadRecord: ({ place }) => badLines.push(place?.line ?? 0) });
    for await (const records of splitter.split(text)) {
      let bad = 0;
      for (const { value, line } of records) {
        for (; bad < badLines.length && badLines[bad] < line; bad++) arrivals.add(identity.ofUnreadable());
        this.hasTombstones ||= value === null;
        arrivals.add(identity.ofValue(value));
      }
      for (; bad < badLines.length; bad++) arrivals.add(identity.ofUnreadable());
      badLines.length = 0;
    }
  }

  async #readCsv(text: AsyncIterable<string>, { delimiter, header }: CsvDialect, file: string): Promise<void> {
    const names = this.#identity.columnNames(header.cells);
    // Without one of these columns, a row of empty cells may be an event.
    const isAlwaysFilled = names.includes(ID_FIELD) || names.includes('eventtime');
    const headerText = header.cells.join();
    for await (const rows of new CsvSplitter(file, delimiter, true).split(text)) {
      for (const row of rows) {
        const isBlank = (isAlwaysFilled || row.cells.length < names.length) && extentOf(row) === 0;
        // Files that were joined repeat their header.
        const isHeader =
          row.line <= header.line || (row.cells[0] === header.cells[0] && row.cells.join() === headerText);
        if (!isBlank && !isHeader) this.arrivals.add(this.#identity.ofRow(names, row.cells));
      }
    }
  }

  async #readTopic(url: string): Promise<void> {
    const { arrivals } = this;
    const identity = this.#identity;
    let [messages, unreadable] = [0, 0];
    this.#setForm('a topic', nameOf(url));
    this.hasTombstones = true;
    for await (const records of topicRecords(url)) {
      for (const { partition, key, value } of records) {
        this.partitions.add(partition);
        const parsed = value && tryExactJson(value.toString());
        if (value) messages++;
        if (parsed === undefined) unreadable++;
        if (!value) arrivals.add(identity.ofTombstone(key?.toString()));
        else arrivals.add(parsed === undefined ? identity.ofUnreadable() : identity.ofValue(parsed));
      }
    }
    if (messages > 0 && unreadable === messages) {
      throw new InputError('no message is JSON; decode them to NDJSON, and verify that', { file: nameOf(url) });
    }
  }
}
