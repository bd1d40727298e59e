import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// Cloud SDKs look for a metadata service unless they are told not to.
const env = { AWS_EC2_METADATA_DISABLED: 'true', METADATA_SERVER_DETECTION: 'none' };

/** With no times on record Vitest starts the largest files first, and the Spark test is small but the slowest. */
class SparkFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.endsWith('spark.test.ts') ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // Tests mostly wait for other processes, so one more worker than cores keeps them all busy.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    sequence: { sequencer: SparkFirst },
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
