// What a network sink does when its destination stops answering, and what it leaves behind when it is closed.
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openSinks, until } from './sink-harness.ts';

const withOptions = (url, options) => `${url}${url.includes('?') ? '&' : '?'}${options}`;

/** Runs `work`, and fails if a socket or a timer that it made is left afterwards. */
export async function expectNothingLeft(work, { halfCloses = false } = {}) {
  const inside = new AsyncLocalStorage();
  const made = [];
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (inside.getStore() && (type === 'Timeout' || type === 'TCPWRAP')) made.push({ type, resource });
    },
  }).enable();
  onTestFinished(() => {
    hook.disable();
    inside.disable();
  });
  await inside.run(true, work);
  const isAlive = ({ type, resource }) => {
    if (type === 'Timeout') return !resource._destroyed && resource.hasRef();
    return resource.fd >= 0 && (!halfCloses || resource.hasRef());
  };
  const describeOne = ({ type, resource }) => `${type} ${resource._idleTimeout ?? ''}`;
  expect(made.map(({ type }) => type)).toContain('TCPWRAP');
  await expect.poll(() => made.filter(isAlive).map(describeOne), { timeout: 4000 }).toEqual([]);
}

/**
 * `start` gives a fresh destination of the sink contract, with the `proxy` that stands in front of it. The options:
 * - handshake: connecting waits for an answer;
 * - halfCloses: the client ends a socket and leaves it until the peer does, without keeping the process alive.
 */
export function stallContract(name, start, { handshake = true, halfCloses = false } = {}) {
  const leavingNothing = (work) => expectNothingLeft(work, { halfCloses });

  async function fresh() {
    const destination = await start();
    onTestFinished(() => destination.close());
    return destination;
  }

  describe(`a silent destination: ${name}`, () => {
    test('gets the events again after request_timeout, and nothing is left open', async () => {
      const { url, proxy } = await fresh();
      await leavingNothing(async () => {
        const run = await openSinks(withOptions(url, 'request_timeout=700ms'));
        proxy.stall('replies');
        await run.send(20);
        await until(() => run.status().state === 'retrying');
        expect(run.status().delivered).toBe(0);
        proxy.resume();
        expect(await run.close()).toMatchObject({ delivered: 20, failed: 0 });
      });
    });

    test('is abandoned when time runs out, and nothing is left open', async () => {
      const { url, proxy } = await fresh();
      await leavingNothing(async () => {
        const run = await openSinks(withOptions(url, 'request_timeout=1h'));
        proxy.stall();
        await run.send(20);
        expect(await run.close({ timeoutMs: 200 })).toMatchObject({ delivered: 0, failed: 20 });
      });
    });

    test('loses nothing when connections are cut at any moment, and nothing is left open', async () => {
      const { url, proxy, readBack } = await fresh();
      await leavingNothing(async () => {
        const run = await openSinks(url);
        for (let round = 0; round < 10; round++) {
          await run.send(40);
          await sleep(round * round);
          proxy.cut();
        }
        expect(await run.close()).toMatchObject({ delivered: 400, failed: 0 });
      });
      expect(new Set((await readBack(400)).map(({ n }) => n)).size).toBe(400);
    });

    if (handshake) {
      test('ends the start after connect_timeout, and nothing is left open', async () => {
        const { url, proxy } = await fresh();
        proxy.stall();
        await leavingNothing(async () => {
          const opening = openSinks(withOptions(url, 'request_timeout=1h&connect_timeout=1s'));
          await expect(opening).rejects.toThrow('gave up after 1s');
        });
      });
    }
  });
}
