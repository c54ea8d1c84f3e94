import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const SLOW = "test/**/*.slow.test.ts";

export default defineConfig({
  test: {
    projects: [
      // Quick files share their modules, since loading and warming the library for each costs more than most tests.
      { extends: true, test: { name: "quick", include: ["test/**/*.test.ts"], exclude: [SLOW], isolate: false } },
      { extends: true, test: { name: "slow", include: [SLOW] } },
    ],
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // The pauses between retries and between looks at a cluster are this share of the real ones.
    env: { SPACEFILL_TEST_PACE: "0.05" },
    // Tests that run side by side mostly wait for a cluster.
    maxConcurrency: 8,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
