import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// Cloud SDKs look for a metadata service unless they are told not to.
const env = { AWS_EC2_METADATA_DISABLED: 'true', METADATA_SERVER_DETECTION: 'none' };

export default defineConfig({
  test: {
    // Vitest would leave a core idle, which on two cores doubles the time. Tests mostly wait for other processes.
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      {
        test: {
          name: 'unit',
          env,
          include: ['test/**/*.test.ts'],
          exclude: ['test/brokers/**', 'test/corpus/**'],
          isolate: false,
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'brokers',
          env,
          include: ['test/brokers/**/*.test.ts'],
          globalSetup: 'test/brokers/support/sqlite-addon.ts',
          testTimeout: 240_000,
          hookTimeout: 600_000,
        },
      },
      { test: { name: 'corpus', env, include: ['test/corpus/**/*.test.ts'], testTimeout: 120_000 } },
    ],
  },
});
