/** Where something stands in the user's input. Without a line, `file` names a flag, a variable or a whole file. */
export interface Place {
  readonly file: string;
  /** From 1. */
  readonly line?: number;
  /** From 1. */
  readonly column?: number;
}

/** One finding about the user's input. The message gives the value found and what was expected. */
export interface Problem {
  readonly message: string;
  readonly place?: Place;
}

export function formatProblem({ message, place }: Problem): string {
  if (!place) return message;
  return place.line === undefined
    ? `${place.file}: ${message}`
    : `${place.file}:${place.line}:${place.column ?? 1}: ${message}`;
}

/** Bad input: shown without a stack trace, a line per problem, and ends the process with code 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[], place?: Place) {
    const list = typeof problems === 'string' ? [{ message: problems, place }] : problems;
    super(list.map(formatProblem).join('\n'));
    this.problems = list;
  }
}

/** Collects problems, so that the user sees all of them at once. */
export class Problems {
  readonly #found = new Map<string, Problem>();

  add(message: string, place?: Place): void {
    const problem = { message, place };
    this.#found.set(formatProblem(problem), problem);
  }

  /** Runs `step`. An InputError from it is collected, at `place` unless it names its own. */
  attempt<T>(step: () => T, place?: Place): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const problem of error.problems) this.add(problem.message, problem.place ?? place);
      return undefined;
    }
  }

  /** In the order of the input. */
  get all(): Problem[] {
    const position = ({ place }: Problem): number => (place?.line ?? 0) * 1e6 + (place?.column ?? 0);
    return [...this.#found.values()].sort((a, b) => position(a) - position(b));
  }

  throwIfAny(): void {
    if (this.#found.size > 0) throw new InputError(this.all);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value as a message quotes it: JSON, cut to a readable length. */
export function show(value: unknown): string {
  const text =
    typeof value === 'number' || typeof value === 'bigint' || value === undefined
      ? String(value)
      : JSON.stringify(value, (_key, inner) => (typeof inner === 'bigint' ? String(inner) : inner));
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}
