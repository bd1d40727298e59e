// Every error is JSON of one shape.
import { InputError, type Problem } from '../../core/errors.ts';
import { ConflictError, NotFoundError } from '../errors.ts';
import { fieldOfPlace } from './fields.ts';

const MAX_LISTED_PROBLEMS = 100;

/** A refusal with a status of its own. `extra` joins the reply. */
export class HttpError extends InputError {
  readonly status: number;
  readonly extra: Readonly<Record<string, unknown>>;

  constructor(status: number, problems: string | readonly Problem[], extra: HttpError['extra'] = {}) {
    super(problems);
    this.status = status;
    this.extra = extra;
  }
}

export interface Finding {
  readonly message: string;
  readonly field?: string;
  readonly line?: number;
  readonly column?: number;
}

interface Failure {
  readonly ok: false;
  /** All findings, a line each. */
  readonly error: string;
  /** The field of the first finding. */
  readonly field?: string;
  readonly errors: readonly Finding[];
}

/** A missing key has no place of its own, so its problem stands at the mapping that lacks it. */
function findingOf({ message, place }: Problem): Finding {
  if (place?.line !== undefined) return { message, line: place.line, column: place.column };
  const at = fieldOfPlace(place);
  const missing = at === undefined ? undefined : /^(\w+) is missing/.exec(message)?.[1];
  return {
    message,
    field: (missing && at?.split('.').at(-1) !== missing ? [at, missing].filter(Boolean).join('.') : at) || undefined,
  };
}

export function findingsOf(problems: readonly Problem[]): Finding[] {
  return problems.slice(0, MAX_LISTED_PROBLEMS).map(findingOf);
}

function describeFinding({ message, field, line, column = 1 }: Finding): string {
  if (line !== undefined) return `line ${line}, column ${column}: ${message}`;
  if (field === undefined || message.startsWith(field) || message.includes(`"${field}"`)) return message;
  const key = field.slice(field.lastIndexOf('.') + 1);
  return message.startsWith(`${key}:`) || message.startsWith(`${key} is`)
    ? field + message.slice(key.length)
    : `${field}: ${message}`;
}

export function failureOf(error: InputError): Failure {
  const errors = findingsOf(error.problems);
  const extra = error instanceof HttpError ? error.extra : {};
  return { ok: false, ...extra, error: errors.map(describeFinding).join('\n'), field: errors[0]?.field, errors };
}

export function statusOf(error: InputError): number {
  if (error instanceof HttpError) return error.status;
  if (error instanceof NotFoundError) return 404;
  return error instanceof ConflictError ? 409 : 400;
}

/** The same refusal with other problems. Any other error passes unchanged. */
export function reworded(error: unknown, reword: (problem: Problem) => Problem): unknown {
  return error instanceof InputError ? new HttpError(statusOf(error), error.problems.map(reword)) : error;
}
