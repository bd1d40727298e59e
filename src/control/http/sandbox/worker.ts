// The sandbox's own side: runs each job that it is sent, and answers with the result or the refusal.
import { parentPort } from 'node:worker_threads';
import { InputError, type Problem } from '../../../core/errors.ts';
import { HttpError, statusOf } from '../failure.ts';
import { generate } from './generate.ts';
import { preview } from './preview.ts';

const jobs = { generate, preview };

export type Jobs = typeof jobs;
export type Answer =
  | { readonly result: unknown }
  | { readonly status: number; readonly problems: readonly Problem[]; readonly extra?: HttpError['extra'] };

async function answer(name: keyof Jobs, input: never): Promise<Answer> {
  try {
    return { result: await jobs[name](input) };
  } catch (error) {
    if (error instanceof RangeError)
      return { status: 422, problems: [{ message: `a value is too large: ${error.message}` }] };
    if (!(error instanceof InputError)) throw error;
    return { status: statusOf(error), problems: error.problems, extra: error instanceof HttpError ? error.extra : {} };
  }
}

parentPort?.on('message', async ({ name, input }) => parentPort?.postMessage(await answer(name, input as never)));
