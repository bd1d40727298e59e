import { formatProblem, type InputError } from '../core/errors.ts';
import { toJson, toText } from '../core/json.ts';
import type { LogFields, Logger } from '../core/log.ts';

const CLEAR_LINE = '\r\x1b[2K';

/** A schema's or a broker's text must not be able to drive the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

/** All that is not data goes here, to stderr: plain text on a terminal, and otherwise a line of JSON each. */
export class Terminal implements Logger {
  /** A person is reading. */
  readonly interactive: boolean;
  verbose = false;
  readonly #stream: NodeJS.WriteStream;
  #progress = '';

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
    this.interactive = Boolean(stream.isTTY);
    // With stderr closed there is nobody left to tell.
    stream.on('error', () => {});
  }

  debug(message: string, fields?: LogFields): void {
    if (this.verbose) this.#log('debug', message, fields);
  }

  info(message: string, fields?: LogFields): void {
    this.#log('info', message, fields);
  }

  warn(message: string, fields?: LogFields): void {
    this.#log('warn', message, fields);
  }

  error(message: string, fields?: LogFields): void {
    this.#log('error', message, fields);
  }

  /** A line for each problem. */
  problems({ problems }: InputError): void {
    this.progress('');
    for (const problem of problems) this.error(formatProblem(problem));
  }

  /** Says one thing in the way that suits the reader: `prose` to a person, `message` and `fields` to a program. */
  tell(prose: string, message: string, fields: LogFields): void {
    if (this.interactive) this.#write(prose);
    else this.#log('info', message, fields);
  }

  /** Keeps a line at the bottom of a terminal. Empty text removes it. */
  progress(text: string): void {
    if (!this.interactive || (text === '' && this.#progress === '')) return;
    this.#progress = printable(text).slice(0, (this.#stream.columns || 80) - 1);
    this.#stream.write(CLEAR_LINE + this.#progress);
  }

  #log(level: string, message: string, fields: LogFields = {}): void {
    if (!this.interactive) {
      this.#stream.write(`${toJson({ msg: message, ...fields, level, at: new Date() })}\n`);
      return;
    }
    const details = Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${toText(value)}`,
    );
    const label = { warn: 'warning: ', error: 'error: ' }[level] ?? '';
    this.#write([label + message, ...details].join('  '));
  }

  #write(text: string): void {
    this.#stream.write(`${this.#progress === '' ? '' : CLEAR_LINE}${printable(text)}\n${this.#progress}`);
  }
}
