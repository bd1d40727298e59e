import type { Clock } from '../core/clock.ts';
import { InputError, messageOf } from '../core/errors.ts';
import { type Sink, SinkError } from '../core/sink.ts';
import { formatDuration } from '../core/units.ts';
import { type SinkSpec, scrub } from './spec.ts';
import { backoffMs, endsSoon, endsWithin } from './waiting.ts';

export function isTransient(error: unknown): error is SinkError {
  return error instanceof SinkError && (error.recovery === 'retry' || error.recovery === 'reconnect');
}

/** An error of a sink as bad input, under the sink's name and without its secrets. */
export function sinkProblem(spec: SinkSpec, error: unknown): InputError {
  const problems = error instanceof InputError ? error.problems : [{ message: messageOf(error), place: undefined }];
  return new InputError(
    problems.map(({ message, place }) => ({
      message: scrub(message, spec.secrets),
      place: place ?? { file: `sink "${spec.name}"` },
    })),
  );
}

/** Connects at the start, trying until the sink's time limit. Throws an InputError, or the reason of `signal`. */
export async function connectFirst(sink: Sink, spec: SinkSpec, clock: Clock, signal: AbortSignal): Promise<void> {
  const limit = new AbortController();
  let lastError: SinkError | undefined;
  const attempts = (async () => {
    for (let failures = 1; !limit.signal.aborted; failures++) {
      try {
        return await sink.connect(limit.signal);
      } catch (error) {
        if (limit.signal.aborted) return;
        if (!isTransient(error)) throw error;
        lastError = error;
      }
      await sink.close();
      await clock.sleep(backoffMs(failures, lastError.retryAfterMs), limit.signal);
    }
  })();

  if (await endsWithin(attempts, spec.connectTimeoutMs, clock, signal)) {
    return attempts.catch((error) => Promise.reject(sinkProblem(spec, error)));
  }
  limit.abort();
  await endsSoon(attempts, clock);
  signal.throwIfAborted();
  const cause = lastError?.message ?? `no answer from ${JSON.stringify(spec.shown)}; check the address`;
  const limitText = formatDuration(spec.connectTimeoutMs);
  throw sinkProblem(spec, `${cause} (gave up after ${limitText}; connect_timeout sets how long to wait)`);
}
