import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.on('error', () => resolve(false));
    socket.on('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}

/**
 * Starts a server and waits until it listens on the loopback `port`. `env` adds to the environment. The result has
 * `pid`, `output()` (the end of what it printed) and `stop(signal)`, which resolves once the process is gone.
 */
export async function startProcess(command, args, { port, env, cwd, timeoutMs = 90_000 }) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  let running = true;
  const keep = (text) => {
    output = (output + text).slice(-20_000);
  };
  const killAtExit = () => child.kill('SIGKILL');
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  child.on('error', (error) => keep(error.message));
  process.once('exit', killAtExit);
  const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve)).then(() => {
    running = false;
    process.off('exit', killAtExit);
  });
  const stop = async (signal = 'SIGKILL') => {
    if (running) child.kill(signal);
    await ended;
  };

  const deadline = Date.now() + timeoutMs;
  while (!(await isListening(port))) {
    if (!running || Date.now() > deadline) {
      await stop();
      throw new Error(`${command} did not start listening on port ${port}:\n${output}`);
    }
    await sleep(25);
  }
  return { pid: child.pid, output: () => output, stop };
}
