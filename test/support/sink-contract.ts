// The contract that every sink passes. Call it once in a sink's test file:
//
//   sinkContract('mqtt', async () => {              // runs before each case, and gives an empty destination
//     const proxy = await startProxy(broker.port);  // from sink-proxy.ts
//     return {
//       url: `mqtt://127.0.0.1:${proxy.port}/${freshTopic}`,
//       readBack: async (delivered) => [...],       // every stored event as { n, text }, by an independent client;
//                                                   // `delivered` is how many to wait for, if reading takes time
//       stop: () => proxy.stop(),                   // the destination goes away ...
//       restart: () => proxy.start(),               // ... and comes back with its data
//       slowDown: () => proxy.slow(20),
//       refuse: () => ...,                          // from now on it refuses events for good; it may return a
//                                                   // function that lifts the refusal before reading back
//       close: () => proxy.stop(),                  // optional
//     };
//   }, { exactlyOnce: false, ordered: true });
//
// The events are those of events.ts, of one Master named `events`. The options:
// - exactlyOnce: a restart stores nothing twice;
// - ordered: `readBack` gives each key's events in the order sent;
// - holds: the sink acknowledges only at the end, so the cases do not wait for it in mid-run;
// - without: the cases that have no meaning for this destination, of 'restart', 'slow' and 'refusal';
// - env: variables for the process of the SIGTERM case, which runs dist/main.js and needs a build.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { NO_PORTS } from './cli.ts';
import { numberedValue, numberedValues, SOURCES } from './events.ts';
import { openSinks, until } from './sink-harness.ts';

export const MAIN = fileURLToPath(new URL('../../dist/main.js', import.meta.url));
const EVENTS = 10_000;

/** A schema whose events are the numbered ones. */
export const NUMBERED_SCHEMA = `records:
  - type: Master
    name: events
    eventtime: false
    key: n % ${SOURCES}
    schema:
      n: $index
      text: '\`event "\${n}", é😀\`'
`;

/** A folder that is removed after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'headwater-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const withOption = (url, option) => `${url}${url.includes('?') ? '&' : '?'}${option}`;

export function sinkContract(name, start, options = {}) {
  const { exactlyOnce = false, ordered = true, holds = false, without = [], env = {} } = options;

  async function freshDestination() {
    const destination = await start();
    onTestFinished(() => destination.close?.());
    return destination;
  }

  /** Checks what is stored, and returns the distinct events by number. */
  async function stored(destination, delivered, { mayRepeat }) {
    const all = await destination.readBack(delivered);
    const distinct = [...new Map(all.map((value) => [value.n, value])).values()];
    if (!mayRepeat) expect(all.length, 'events stored, with repeats').toBe(distinct.length);
    expect(all).toEqual(all.map(({ n }) => numberedValue(n)));
    if (ordered) {
      const byKey = distinct.map(({ n }) => n).sort((a, b) => (a % SOURCES) - (b % SOURCES));
      const overtaken = byKey.filter((n, i) => n % SOURCES === byKey[i - 1] % SOURCES && n < byKey[i - 1]);
      expect(overtaken, 'events out of order for their key').toEqual([]);
    }
    return distinct.sort((a, b) => a.n - b.n);
  }

  async function expectAllDelivered(run, destination, mayRepeat = false) {
    expect(await run.close()).toMatchObject({ offered: EVENTS, delivered: EVENTS, failed: 0, dropped: 0 });
    expect(run.delivery.acknowledged).toBe(EVENTS);
    expect(run.delivery.undelivered).toBe(false);
    expect(await stored(destination, EVENTS, { mayRepeat })).toEqual(numberedValues(EVENTS));
  }

  const cases = {
    async plain(destination) {
      const run = await openSinks(destination.url);
      await run.send(EVENTS);
      await expectAllDelivered(run, destination);
    },

    async restart(destination) {
      const run = await openSinks(destination.url);
      await run.send(3000);
      if (!holds) await until(() => run.status().delivered > 0);
      await run.send(2000);
      await destination.stop();
      await run.send(3000);
      // Some clients reconnect by themselves, and delivery never hears of the outage.
      const noticeBy = Date.now() + 1000;
      await until(() => run.status().state === 'retrying' || Date.now() > noticeBy);
      expect(run.status().pending).toBeGreaterThanOrEqual(3000);
      await destination.restart();
      await run.send(2000);
      await expectAllDelivered(run, destination, !exactlyOnce);
    },

    async slow(destination) {
      const run = await openSinks(withOption(destination.url, 'queue_bytes=128KiB'));
      await destination.slowDown();
      for (let sent = 0; sent < EVENTS; sent += 500) {
        await run.send(500);
        expect(run.status().queuedBytes).toBeLessThan(128 * 1024);
      }
      await expectAllDelivered(run, destination);
    },

    async refusal(destination) {
      const run = await openSinks(destination.url);
      await run.send(2000);
      if (!holds) await run.settled();
      const lift = await destination.refuse();
      await run.send(2000);
      const { delivered, failed, lastError } = await run.close();
      if (typeof lift === 'function') await lift();
      expect(delivered + failed).toBe(4000);
      expect(failed).toBeGreaterThan(0);
      expect(lastError).not.toMatch(/without progress/);
      expect(run.logs.filter(({ level, message }) => level === 'error' && message === lastError)).toHaveLength(1);
      expect(run.delivery.undelivered).toBe(true);
      const { acknowledged } = run.delivery;
      expect(acknowledged).toBeGreaterThanOrEqual(holds ? 0 : 2000);
      const found = await stored(destination, delivered, { mayRepeat: !exactlyOnce });
      expect(found.length).toBeGreaterThanOrEqual(delivered);
      expect(found.slice(0, acknowledged)).toEqual(numberedValues(acknowledged));
    },

    async sigterm(destination) {
      const folder = scratchFolder();
      writeFileSync(join(folder, 'schema.yaml'), NUMBERED_SCHEMA);
      const args = ['run', 'schema.yaml', '--to', destination.url, '--rate', '10000', '--report', 'report.json'];
      const child = spawn(process.execPath, [MAIN, ...args, ...NO_PORTS], {
        cwd: folder,
        env: { ...process.env, ...env },
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      onTestFinished(() => child.kill('SIGKILL'));
      const closed = once(child, 'close');
      let log = '';
      child.stderr.on('data', (chunk) => {
        log += chunk;
      });
      await until(() => log.includes('"ready"') || child.exitCode !== null);
      if (!without.includes('slow')) await destination.slowDown();
      await sleep(300);
      child.kill('SIGTERM');
      expect(await closed, log).toEqual([0, null]);

      const { generated, sinks } = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
      expect(generated).toBeGreaterThan(0);
      expect(sinks).toMatchObject([{ offered: generated, delivered: generated, failed: 0, dropped: 0, pending: 0 }]);
      expect(await stored(destination, generated, { mayRepeat: false })).toEqual(numberedValues(generated));
    },
  };

  const titles = {
    plain: 'stores 10,000 events that read back equal',
    restart: 'loses nothing when the destination restarts',
    slow: 'waits for a slow destination, with a bounded queue',
    refusal: 'counts refused events as failed, and says why once',
    sigterm: 'delivers all that was generated before SIGTERM',
  };

  describe(`the sink contract: ${name}`, () => {
    for (const [key, title] of Object.entries(titles)) {
      if (!without.includes(key)) test(title, async () => cases[key](await freshDestination()));
    }
  });
}
