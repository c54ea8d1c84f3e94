// The aim `outputs`: runs whose outputs are spread (Wang, Generale, Kalidindi and Joseph 2023, Algorithm 5).
import { auto } from "../auto.js";
import { expectedImprovement, greedy } from "../perturb.js";
import { twoPhase } from "../two-phase.js";
import type { Aim, Setting } from "./aim.js";

const STRATEGIES = { auto, greedy, ei: expectedImprovement, "two-phase": twoPhase };

export type FillingMethod = keyof typeof STRATEGIES;

export function fillOutputs({ history }: Setting, method: FillingMethod): Aim {
  const strategy = STRATEGIES[method](history);
  return {
    async propose(random) {
      history.gaps.update();
      return history.gaps.largest < Infinity ? strategy(random) : undefined;
    },
  };
}
