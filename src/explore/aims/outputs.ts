// The aim `outputs`: runs whose outputs are spread (Wang, Generale, Kalidindi and Joseph 2023, Algorithm 5).
// The loop and the first design are those of every aim; the steps are in ../osfd/.
import { auto } from "../osfd/auto/moves.js";
import { eiPerturbation, greedyPerturbation } from "../osfd/perturbation.js";
import { twoPhase } from "../osfd/two-phase.js";
import type { Aim, AimContext } from "./aim.js";

const STRATEGIES = { auto, greedy: greedyPerturbation, ei: eiPerturbation, "two-phase": twoPhase };

export type FillingMethod = keyof typeof STRATEGIES;

export function fillOutputs({ history }: AimContext, method: FillingMethod): Aim {
  const strategy = STRATEGIES[method](history);
  return {
    async propose(random) {
      history.gaps.update();
      return history.gaps.largest < Infinity ? strategy(random) : undefined;
    },
  };
}
