import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

export const Api = {
  Produce: 0,
  ListOffsets: 2,
  Metadata: 3,
  ApiVersions: 18,
  InitProducerId: 22,
  SaslAuthenticate: 36,
};

function onFrames(socket, handle) {
  let rest = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= 4 && rest.length >= 4 + rest.readInt32BE()) {
      const frame = rest.subarray(0, 4 + rest.readInt32BE());
      rest = rest.subarray(frame.length);
      handle(frame);
    }
  });
}

/**
 * Stands in front of one real broker's listener without TLS, and advertises itself (or `advertisedPort`) in its place.
 * `onRequest(api, frame)` and `onAnswer(api, frame)` see each message with its length. They may change its bytes, or
 * return 'cut' to drop it along with the connection, or 'swallow' to drop only the message.
 */
export async function startKafkaProxy(brokerPort, hooks = {}) {
  const sockets = new Set();
  const proxy = { port: 0, advertisedPort: 0, sockets, ...hooks };
  const addressBytes = (port) => Buffer.from([...Buffer.from('127.0.0.1'), 0, 0, port >> 8, port & 0xff]);

  const server = createServer({ noDelay: true }, (client) => {
    const broker = connect({ port: brokerPort, host: '127.0.0.1', noDelay: true });
    const apis = new Map();
    const pass = (verdict, frame, to) => {
      if (verdict === 'cut') client.destroy();
      else if (verdict !== 'swallow') to.write(frame);
    };
    onFrames(client, (frame) => {
      apis.set(frame.readInt32BE(8), frame.readInt16BE(4));
      pass(proxy.onRequest?.(frame.readInt16BE(4), frame), frame, broker);
    });
    onFrames(broker, (frame) => {
      const api = apis.get(frame.readInt32BE(4));
      const at = api === Api.Metadata ? frame.indexOf(addressBytes(brokerPort)) : -1;
      if (at >= 0) addressBytes(proxy.advertisedPort || proxy.port).copy(frame, at);
      pass(proxy.onAnswer?.(api, frame), frame, client);
    });
    for (const [one, other] of [
      [client, broker],
      [broker, client],
    ]) {
      sockets.add(one);
      one.on('close', () => sockets.delete(one));
      one.on('error', () => other.destroy()).on('close', () => other.end());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.port = server.address().port;
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return proxy;
}

/** Lowers the newest version of `api` in an ApiVersions answer; -1 stands for none. */
export function capVersion(frame, api, version) {
  for (let at = 14; at + 6 <= frame.length; at += 6)
    if (frame.readInt16BE(at) === api) frame.writeInt16BE(version, at + 4);
}

/** Sets the error code of the first partition in a Produce answer. */
export function setProduceError(frame, code) {
  frame.writeInt16BE(code, 22 + frame.readInt16BE(12));
}

/** The record batch of a Produce request for one partition, found by its leader epoch (-1) and magic byte (2). */
export function batchIn(frame) {
  return frame.subarray(frame.indexOf('ffffffff02', 'hex') - 12);
}
