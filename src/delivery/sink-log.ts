import type { Clock } from '../core/clock.ts';
import type { LogFields, Logger } from '../core/log.ts';
import { type SinkSpec, scrub } from './spec.ts';

const MOST_REASONS = 50;
const QUIET_MS = 30_000;

/** One sink's log. It names the sink, hides its secrets, and does not repeat itself. */
export class SinkLog implements Logger {
  lastError: string | undefined;
  readonly #spec: SinkSpec;
  readonly #log: Logger;
  readonly #clock: Clock;
  readonly #reasons = new Set<string>();
  #lastReason: string | undefined;
  #warnedAt = Number.NEGATIVE_INFINITY;
  #owesRecovery = false;

  constructor(spec: SinkSpec, log: Logger, clock: Clock) {
    this.#spec = spec;
    this.#log = log;
    this.#clock = clock;
  }

  #write(level: keyof Logger, message: string, fields: LogFields = {}): void {
    const clean = <T>(value: T) => (typeof value === 'string' ? scrub(value, this.#spec.secrets) : value);
    const cleanFields = Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, clean(value)]));
    this.#log[level](clean(message), { sink: this.#spec.name, ...cleanFields });
  }

  debug(message: string, fields?: LogFields): void {
    this.#write('debug', message, fields);
  }

  info(message: string, fields?: LogFields): void {
    this.#write('info', message, fields);
  }

  warn(message: string, fields?: LogFields): void {
    this.#write('warn', message, fields);
  }

  error(message: string, fields?: LogFields): void {
    this.#write('error', message, fields);
  }

  /** Events have failed. Each reason is logged once. */
  failure(reason: string): void {
    if (reason === this.#lastReason) return;
    this.#lastReason = reason;
    this.lastError = scrub(reason, this.#spec.secrets);
    if (this.#reasons.has(reason) || this.#reasons.size >= MOST_REASONS) return;
    this.#reasons.add(reason);
    this.error(reason);
  }

  retrying(reason: string): void {
    this.#lastReason = undefined;
    this.lastError = scrub(reason, this.#spec.secrets);
    if (this.#clock.now() - this.#warnedAt < QUIET_MS) return;
    this.#warnedAt = this.#clock.now();
    this.#owesRecovery = true;
    this.warn(`${reason} (retrying)`);
  }

  recovered(): void {
    if (this.#owesRecovery) this.info('delivering again');
    this.#owesRecovery = false;
  }
}
