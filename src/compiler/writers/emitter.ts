import type { ByteWriter } from '../../core/byte-writer.ts';
import { fieldOf } from '../../core/columns.ts';
import type { DataType, FieldType } from '../../core/types.ts';
import { type Code, joinCode, js, Scope } from '../code.ts';
import { placesFor, putFraction, putInteger, repeatedIntegerPutter } from './digits.ts';
import { DECLINED, PUT_ROOM, type Put } from './put.ts';
import { LONGEST_KEPT, SourceCache } from './source-cache.ts';

/** Appends a value of the type that it was compiled for. `source` is the index of the event's source. */
export type ValueWriter = (out: ByteWriter, value: unknown, source: number) => void;

/** The event, in a writer's statements. */
export const EVENT = js`value`;

/** Longer constant text is copied, not stored word by word. */
const LONGEST_STORED = 128;
const MAKE_ROOM = js`out.length = at; out.reserve(room); view = out.view;`;

/** Code that reads a field. An absent one must not be found on the prototype. */
export function readField(scope: Scope, object: Code, name: string): Code {
  const key = scope.constant(name);
  return name in Object.prototype ? js`${scope.constant(fieldOf)}(${object}, ${key})` : js`${object}[${key}]`;
}

/**
 * Collects the statements of a `ValueWriter`. Adjacent constant text is joined and written at once. The writer keeps
 * its position in `at`, and reserves room for all its statements at the start, in each loop and after a general write.
 */
export class Emitter {
  readonly #scope = new Scope();
  readonly #statements: Code[] = [];
  #pendingText = '';
  /** In bytes. It starts with what a wide store may run over. */
  #room = 8;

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

  /** Code that calls `put` on a value. */
  put<Rest extends (number | boolean)[]>(put: Put<Rest>, value: Code, ...rest: Rest): Code {
    const parts = rest.map((part) => js`, ${part}`);
    return js`${this.#scope.constant(put)}(view, at, ${value}${joinCode(parts, js``)})`;
  }

  /** Code that puts an int or a float. */
  putNumber(type: DataType, value: Code, eventField?: FieldType): Code {
    if (type.kind === 'float') return this.put(putFraction, value, placesFor(type.decimals), false);
    return this.put(eventField?.name === 'eventtime' ? repeatedIntegerPutter() : putInteger, value);
  }

  /** Writes a value by `quick`, which puts it, or else by `general`, which takes any value of any size. */
  value(value: Code, quick: Code | undefined, general: (out: ByteWriter, value: unknown) => void): void {
    const slow = js`out.length = at; ${this.#scope.constant(general)}(out, ${value}); at = out.length; ${MAKE_ROOM}`;
    this.#room += PUT_ROOM;
    this.statement(quick ? js`if ((end = ${quick}) !== ${DECLINED}) at = end; else { ${slow} }` : slow);
  }

  /** Emits `body` for each item of an array, with `separator` between them. */
  each(array: Code, separator: string, body: (item: Code) => void): void {
    const index = this.variable(js`0`);
    this.statement(js`for (; ${index} < ${array}.length; ${index}++) { ${MAKE_ROOM} if (${index} > 0) {`);
    this.text(separator);
    this.statement(js`}`);
    body(this.variable(js`${array}[${index}]`));
    this.statement(js`}`);
  }

  /** Emits `body`, which writes a field of the event. If that is `source`, it runs only when the object is new. */
  eventField({ name, type }: FieldType, value: Code, body: () => void): void {
    if (name !== 'source' || type.kind !== 'object') {
      body();
      return;
    }
    const cache = this.#scope.constant(new SourceCache());
    this.#room += LONGEST_KEPT;
    this.statement(js`if ((end = ${cache}.replay(view, at, source, ${value})) !== ${DECLINED}) at = end; else {`);
    const start = this.variable(js`at`);
    body();
    this.statement(js`${cache}.keep(view, ${start}, at, source, ${value}); }`);
  }

  finish(): ValueWriter {
    this.#flushText();
    return this.#scope.evaluate(js`function write(out, value, source) {
      const room = ${this.#room};
      out.reserve(room);
      let at = out.length, view = out.view, end = 0;
      ${joinCode(this.#statements)}
      out.length = at;
    }`);
  }

  #flushText(): void {
    const bytes = Buffer.from(this.#pendingText);
    this.#pendingText = '';
    if (bytes.length === 0) return;
    this.#room += bytes.length;
    const stores =
      bytes.length > LONGEST_STORED ? js`out.bytes.set(${this.#scope.constant(bytes)}, at);` : wideStores(bytes);
    this.#statements.push(js`${stores} at += ${bytes.length};`);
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
  return joinCode(stores, js` `);
}
