// Records on request, from a schema in the body. The live run is not touched.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { SETTINGS } from '../../config/settings.ts';
import type { Clock } from '../../core/clock.ts';
import { InputError } from '../../core/errors.ts';
import { text, wholeNumber } from '../../core/options.ts';
import { HttpError, statusOf } from './failure.ts';
import { type Call, type Route, readQuery } from './route.ts';
import type { Sandbox } from './sandbox/sandbox.ts';

const MAX_QUANTITY = 15_000;

const pathKeys = z.strictObject({ quantity: wholeNumber(1, MAX_QUANTITY) });
const queryKeys = z.strictObject({
  seed: SETTINGS.seed.schema.optional().describe('The same seed and start give the same records.'),
  start: SETTINGS.start.schema.optional().describe('The time of the first record; by default now.'),
  model: text.optional().describe('Only the events of this Master.'),
});

const EXAMPLE = {
  schema: {
    id: { type: 'uuid4' },
    price: { type: 'float', min: 1, max: 200, precision: 2 },
    city: { type: 'string', reservedType: 'city' },
    zip: { type: 'string', reservedType: 'zip' },
  },
};

export function generateRoute(sandbox: Sandbox, clock: Clock): Route {
  async function handle({ params, query, text: body }: Call): Promise<string> {
    const requestId = randomUUID();
    try {
      const request = { ...readQuery(pathKeys, params), ...readQuery(queryKeys, query) };
      return await sandbox.run('generate', { ...request, requestId, body, nowMs: clock.now() });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const suggestedQuantity = Number(params.quantity) > MAX_QUANTITY ? MAX_QUANTITY : undefined;
      const extra = error instanceof HttpError ? error.extra : {};
      throw new HttpError(statusOf(error), error.problems, { requestId, success: false, suggestedQuantity, ...extra });
    }
  }
  return {
    ...{ method: 'POST', path: '/api/v1/generate/:quantity', query: queryKeys, body: { example: EXAMPLE }, handle },
    summary: "Makes records from a schema in DataGen's request format, or from a native one.",
    params: { quantity: `How many records, from 1 to ${MAX_QUANTITY}.` },
    failures: {
      422: 'The reply would pass 2 MB, and `suggestedQuantity` fits; or it needs too much time or memory.',
      429: 'Too many requests are waiting.',
    },
  };
}
