// The sandbox's process. A thread that passes its heap limit in one large step takes its whole process with it, so that
// process must not be the daemon. This thread only relays, and so is free to notice that the daemon has gone.
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../../core/package-path.ts';

const resourceLimits = { maxOldGenerationSizeMb: Number(process.argv[2]) };
const worker = new Worker(packagePath('dist/control/http/sandbox/worker.js'), { resourceLimits });
const quit = (): void => void process.kill(process.pid, 'SIGKILL');

worker.on('message', (answer) => process.send?.(answer));
worker.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'ERR_WORKER_OUT_OF_MEMORY') quit();
  else process.send?.({ defect: message });
});
process.on('message', (job) => worker.postMessage(job)).on('disconnect', quit);
// Ctrl-C reaches the whole process group, and the daemon decides when this ends.
process.on('SIGINT', () => {});
if (!process.connected) quit();
