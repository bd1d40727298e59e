import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * A loopback TCP proxy in front of `targetPort`, to put between a sink and its destination.
 * - `stop()` cuts every connection and refuses new ones, and `start()` listens again on the same `port`;
 * - `cut()` only cuts the connections;
 * - `slow(ms)` delays each chunk towards the destination; 0 ends that;
 * - `stall()` passes nothing in either direction until `resume()`; `stall('replies')` holds back only the answers.
 */
export async function startProxy(targetPort) {
  const sockets = new Set();
  let delayMs = 0;
  let stalled = [];

  function relay(from, to, direction) {
    sockets.add(from);
    let passing = Promise.resolve();
    from.on('data', (chunk) => {
      from.pause();
      passing = passing.then(async () => {
        if (direction === 'requests' && delayMs > 0) await sleep(delayMs);
        while (stalled.includes(direction) && !to.destroyed) await sleep(5);
        to.write(chunk, () => from.resume());
      });
    });
    from.on('error', () => to.destroy());
    from.on('close', () => {
      sockets.delete(from);
      passing.then(() => to.end(() => to.destroy()));
    });
  }

  const server = createServer({ noDelay: true }, (client) => {
    const target = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    relay(client, target, 'requests');
    relay(target, client, 'replies');
  });

  const proxy = {
    port: 0,
    async start() {
      await once(server.listen(proxy.port, '127.0.0.1'), 'listening');
      proxy.port = server.address().port;
    },
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      proxy.cut();
      await closed;
    },
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    slow(ms) {
      delayMs = ms;
    },
    stall(direction) {
      stalled = direction ? [direction] : ['requests', 'replies'];
    },
    resume() {
      stalled = [];
    },
  };
  await proxy.start();
  return proxy;
}
