// A Mosquitto broker for one test, read back with Mosquitto's own clients.
import { execFile, spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/sink-contract.ts';
import { freePort, startProcess } from './process.ts';

const run = promisify(execFile);
/** Debian puts the broker outside a user's PATH. */
const MOSQUITTO = ['/usr/sbin/mosquitto'].find(existsSync) ?? 'mosquitto';
const END = 'end-of-reading';

/**
 * `settings` are lines for the listener on `port`, and `globals` for the broker. The reader has a listener of its own,
 * and a session that keeps all that is published, also over a restart.
 */
export async function startMosquitto({ settings = ['allow_anonymous true'], globals = [] } = {}) {
  const folder = scratchFolder();
  const [port, readerPort] = [await freePort(), await freePort()];
  const client = ['-h', '127.0.0.1', '-p', String(readerPort), '-V', '5', '-q', '1'];
  const reader = [...client, '-c', '-i', 'reader', '-x', '3600', '-t', '#', '--retain-as-published'];
  let server;

  async function start(listenerSettings = settings) {
    const lines = [
      'per_listener_settings true',
      `user ${userInfo().username}`,
      'persistence true',
      `persistence_location ${folder}/`,
      'max_queued_messages 0',
      'queue_qos0_messages true',
      'upgrade_outgoing_qos true',
      'set_tcp_nodelay true',
      ...globals,
      `listener ${port} 127.0.0.1`,
      ...listenerSettings,
      `listener ${readerPort} 127.0.0.1`,
      'allow_anonymous true',
    ];
    writeFileSync(join(folder, 'mosquitto.conf'), `${lines.join('\n')}\n`);
    server = await startProcess(MOSQUITTO, ['-c', join(folder, 'mosquitto.conf')], { port: readerPort });
  }

  await start();
  onTestFinished(() => server.stop());
  await run('mosquitto_sub', [...reader, '-E']);

  return {
    port,
    start,
    stop: () => server.stop('SIGTERM'),
    log: () => server.output(),
    /** All that was published, in order. Call it once. */
    async read() {
      await run('mosquitto_pub', [...client, '-t', END, '-n']);
      const child = spawn('mosquitto_sub', [...reader, '-F', '%t\t%x\t%r\t%C\t%P'], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      onTestFinished(() => child.kill('SIGKILL'));
      const messages = [];
      for await (const line of createInterface(child.stdout)) {
        const [topic, hex, retained, contentType, properties] = line.split('\t');
        if (topic === END) break;
        messages.push({
          topic,
          body: Buffer.from(hex, 'hex').toString(),
          retained: retained === '1',
          contentType,
          properties,
        });
      }
      return messages;
    },
  };
}
