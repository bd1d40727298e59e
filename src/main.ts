#!/usr/bin/env node
// The executable: signals and the exit code.
import { runCli } from './cli/index.ts';
import { Terminal } from './cli/terminal.ts';
import { systemClock } from './core/clock.ts';

/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const SAME_SIGNAL_MS = 500;

const terminal = new Terminal(process.stderr);

function trapSignals(): { stop: AbortSignal; quit: AbortSignal } {
  const [stop, quit] = [new AbortController(), new AbortController()];
  let firstAt = 0;
  const onSignal = (signal: string): void => {
    if (!stop.signal.aborted) {
      firstAt = systemClock.now();
      terminal.tell('\nStopping. Press Ctrl-C again to give up on what is undelivered.', 'stopping', { signal });
      stop.abort();
    } else if (systemClock.now() - firstAt > SAME_SIGNAL_MS) {
      quit.abort();
    }
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return { stop: stop.signal, quit: quit.signal };
}

// Node's own printer, which --no-warnings leaves out, would put plain text among the lines of JSON.
if (process.listenerCount('warning') > 0) {
  process.removeAllListeners('warning').on('warning', ({ name, message }) => terminal.warn(`${name}: ${message}`));
}
// A reader that has gone, as `head` does, is no error.
process.stdout.on('error', () => {});
process.exitCode = await runCli(process.argv.slice(2), { clock: systemClock, terminal, env: process.env, trapSignals });
// A client library may leave a timer behind, and a stalled reader may leave a write pending.
setTimeout(() => process.exit(), 2000).unref();
