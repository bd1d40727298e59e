// Loaded into a measured process. It logs the process's use of memory and CPU on SIGUSR2, and at the end.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

function logUsage() {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = {
    msg: 'usage',
    atMs: performance.now(),
    cpuMs: (userCPUTime + systemCPUTime) / 1000,
    residentMB: process.memoryUsage.rss() / 1e6,
    peakMB: (maxRSS * 1024) / 1e6,
  };
  writeSync(2, `${JSON.stringify(usage)}\n`);
}

if (isMainThread) process.on('SIGUSR2', logUsage).on('exit', logUsage);
