// Drives a real Delivery from sink URLs, as the daemon does.
//
//   const run = await openSinks('kafka://127.0.0.1:9092/topic');
//   await run.send(1000);                          // numbered events 0 to 999; the next call goes on from 1000
//   await run.sendEvents([numberedEvent(7, { key: null })]);
//   const status = await run.close();              // the first sink's final counts; run.logs has what was logged
import { expect, onTestFinished } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { systemClock } from '../../src/core/clock.ts';
import { Delivery } from '../../src/delivery/delivery.ts';
import { MASTERS, numberedEvent } from './events.ts';

function recordingLogger() {
  const logs = [];
  const at = (level) => (message, fields) => logs.push({ level, message, ...fields });
  return { logs, log: { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') } };
}

export async function until(condition, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`still not true after ${timeoutMs} ms: ${condition}`);
    await systemClock.sleep(5);
  }
}

/**
 * `urls` is a URL or a SinkSpec, or a list of them. `types` stands in for the list of sinks, and `defaults` for the
 * command line. Call it inside a test: whatever is still open at its end is closed.
 */
export async function openSinks(urls, { masters = MASTERS, clock = systemClock, types, defaults, signal } = {}) {
  const { logs, log } = recordingLogger();
  const specs = [urls].flat().map((url) => (typeof url === 'string' ? sinkFromUrl(url, { types, defaults }) : url));
  const delivery = await Delivery.open(specs, { masters, clock, log, signal });
  if (clock === systemClock) onTestFinished(() => delivery.close({ timeoutMs: 0, signal: AbortSignal.abort() }));
  let sent = 0;

  /** Flushes every `batchSize` events, and waits while a blocking queue is full. */
  async function sendEvents(events, { batchSize = 500 } = {}) {
    let waiting = 0;
    for (const event of events) {
      if (delivery.accept(event) && ++waiting < batchSize) continue;
      waiting = 0;
      delivery.flush();
      await delivery.room();
    }
    delivery.flush();
  }

  return {
    delivery,
    logs,
    sendEvents,
    /** `change(n)` returns what is to differ in event n. */
    send(count, { change = () => ({}), ...options } = {}) {
      const first = sent;
      sent += count;
      const events = Array.from({ length: count }, (_, i) => numberedEvent(first + i, change(first + i)));
      return sendEvents(events, options);
    },
    status: () => delivery.status()[0],
    /** Waits until no sink has an event pending. */
    settled: () => until(() => delivery.status().every(({ pending }) => pending === 0)),
    /** Closes, checks that every sink's counts add up, and returns the first sink's. */
    async close({ timeoutMs = 30_000 } = {}) {
      await delivery.close({ timeoutMs });
      for (const { offered, delivered, failed, dropped, pending } of delivery.status()) {
        expect({ offered, pending }).toEqual({ offered: delivered + failed + dropped, pending: 0 });
      }
      return delivery.status()[0];
    },
  };
}
