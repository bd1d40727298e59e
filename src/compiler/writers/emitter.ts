import type { ByteWriter } from '../../core/byte-writer.ts';
import { fieldOf } from '../../core/columns.ts';
import type { DataType, FieldType } from '../../core/types.ts';
import { type Code, joinCode, js, Scope } from '../code.ts';
import { placesFor, RepeatedInteger, writeFraction, writeInteger } from './digits.ts';
import { SourceCache } from './source-cache.ts';

/** Appends a value of the type that it was compiled for. `source` is the index of the event's source. */
export type ValueWriter = (out: ByteWriter, value: unknown, source: number) => void;

/** Longer constant text is copied, not stored word by word. */
const LONGEST_STORED = 128;

/** Code that reads a field. An absent one must not be found on the prototype. */
export function readField(scope: Scope, object: Code, name: string): Code {
  const key = scope.constant(name);
  return name in Object.prototype ? js`${scope.constant(fieldOf)}(${object}, ${key})` : js`${object}[${key}]`;
}

/** Collects the statements of a `ValueWriter`. Constant text that is adjacent is joined and written at once. */
export class Emitter {
  readonly #scope = new Scope();
  readonly #statements: Code[] = [];
  #pendingText = '';

  /** Writes constant text. It enters the code as numbers only. */
  text(text: string): void {
    this.#pendingText += text;
  }

  statement(code: Code): void {
    this.#flushText();
    this.#statements.push(code);
  }

  /** Reads a field into a new variable. This writes nothing, so the text before and after it is still joined. */
  field(object: Code, name: string, objectMayBeNull = false): Code {
    const read = readField(this.#scope, object, name);
    return this.variable(objectMayBeNull ? js`${object} == null ? null : ${read}` : read);
  }

  variable(initial: Code): Code {
    const name = this.#scope.local();
    this.#statements.push(js`let ${name} = ${initial};`);
    return name;
  }

  /** Code that calls `write(out, value, ...rest)`. */
  call<Rest extends unknown[]>(
    write: (out: ByteWriter, value: unknown, ...rest: Rest) => unknown,
    value: Code,
    ...rest: Rest
  ): Code {
    const parts = rest.map((part) =>
      typeof part === 'number' || typeof part === 'boolean' ? part : this.#scope.constant(part),
    );
    return js`${this.#scope.constant(write)}(${joinCode([js`out`, value, ...parts], js`, `)})`;
  }

  /** Code that tries to write an int or a float as digits, and gives whether it did. */
  digits(type: DataType, value: Code, eventField?: FieldType): Code {
    if (type.kind === 'float') return this.call(writeFraction, value, placesFor(type.decimals), false);
    if (eventField?.name !== 'eventtime') return this.call(writeInteger, value);
    return js`${this.#scope.constant(new RepeatedInteger())}.write(out, ${value})`;
  }

  /** Emits `body`, which writes a field of the event. If that is `source`, it runs only when the object is new. */
  eventField({ name, type }: FieldType, value: Code, body: () => void): void {
    if (name !== 'source' || type.kind !== 'object') {
      body();
      return;
    }
    const cache = this.#scope.constant(new SourceCache());
    this.statement(js`if (!${cache}.replay(out, source, ${value})) {`);
    const start = this.variable(js`out.length`);
    body();
    this.statement(js`${cache}.keep(out, source, ${value}, ${start}); }`);
  }

  /** The writer, whose statements find the event in `value`. */
  finish(): ValueWriter {
    this.#flushText();
    return this.#scope.evaluate(js`function write(out, value, source) {
      let at, view;
      ${joinCode(this.#statements)}
    }`);
  }

  #flushText(): void {
    const bytes = Buffer.from(this.#pendingText);
    this.#pendingText = '';
    if (bytes.length > LONGEST_STORED) this.#statements.push(js`out.append(${this.#scope.constant(bytes)});`);
    else if (bytes.length > 0) this.#statements.push(wideStores(bytes));
  }
}

/** Stores `bytes` eight at a time, as doubles. The last store may run past their end. */
function wideStores(bytes: Buffer): Code {
  const padded = Buffer.concat([bytes, Buffer.alloc(8)]);
  const stores: Code[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const double = padded.readDoubleLE(offset);
    const wide = bytes.length - offset > 4 && !Number.isNaN(double);
    stores.push(
      wide
        ? js`view.setFloat64(at + ${offset}, ${double}, true);`
        : js`view.setInt32(at + ${offset}, ${padded.readInt32LE(offset)}, true);`,
    );
    offset += wide ? 8 : 4;
  }
  return js`at = out.length;
    if (at + ${padded.length} > out.bytes.length) out.reserve(${padded.length});
    view = out.view; ${joinCode(stores, js` `)} out.length = at + ${bytes.length};`;
}
