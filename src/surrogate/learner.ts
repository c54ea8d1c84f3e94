// The one rule for refitting: a model follows a growing study at a small part of the cost of fitting it anew.
import type { Core } from "../../bindings/core.js";
import { type Estimation, type FittedModel, fitModel } from "./estimate.js";
import type { Observations } from "./observations.js";

/** What a model is worth to its owner. */
export interface Effort {
  /** The parameters climb on from where they are whenever the study has grown by this factor. */
  growth: number;
  /** The evaluations of the likelihood in such a climb. */
  steps: number;
  /** The fresh starts that join it now and then. */
  restarts: number;
}

/** Fresh starts come after so many such growths, and get so many times the steps. */
const FRESH = { after: 4, steps: 2.5 };

export class Learner {
  model?: FittedModel;
  private climbedAt = 0;
  private restartAt = 0;

  constructor(
    private readonly core: Core,
    private readonly estimation: Pick<Estimation, "axes" | "warp">,
    private readonly effort: Effort,
  ) {}

  /** Whether an update would change the parameters. */
  isDue(size: number): boolean {
    return size >= this.effort.growth * this.climbedAt;
  }

  /** `size` is that of the study, where the model sees only a part of it. */
  update(observations: Observations, size = observations.values.length): FittedModel {
    const { core, effort } = this;
    const [isDue, isFresh] = [this.isDue(size), this.isDue(size) && size >= this.restartAt];
    if (isDue) this.climbedAt = size;
    if (isFresh) this.restartAt = size * core.pow(effort.growth, FRESH.after);
    this.model = fitModel(core, observations, {
      ...this.estimation,
      start: this.model?.parameters,
      restarts: isFresh ? effort.restarts : 0,
      steps: isDue ? Math.round(effort.steps * (isFresh ? FRESH.steps : 1)) : 0,
    });
    return this.model;
  }
}
