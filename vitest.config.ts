import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // The pauses between retries and between looks at a cluster are this share of the real ones.
    env: { SPACEFILL_TEST_PACE: "0.05" },
    // Tests that run side by side mostly wait for a cluster.
    maxConcurrency: 8,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
