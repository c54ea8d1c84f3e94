// Whether a stated model can be fitted to a design's runs, and the words for why not.
import { blaming, ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { counted, listed } from "../base/words.js";
import { columnsOf, type Estimability, estimabilityOf, heldEffects, type Runs } from "../regression/information.js";
import type { LinearModel } from "../regression/model.js";
import { AMPLE_POWER, type TermPower } from "../regression/power.js";
import type { Plan } from "./plan.js";

const MOST_NAMED = 4;

export function lostText({ lost }: Pick<Estimability, "lost">): string {
  const named = lost.slice(0, MOST_NAMED).map(({ effect, from }) => `${effect.name} from ${listed(from, "and", 3)}`);
  const others = lost.slice(MOST_NAMED).map(({ effect }) => effect.name);
  return named.join(", nor ") + (others.length > 0 ? `, nor ${listed(others, "or", 8)} from other terms` : "");
}

/** `earlier` are the existing runs, whose blocks come after the new ones. `smaller` tells of a model that needs fewer runs. */
export function refuseTooFewRuns(job: Job, model: LinearModel, { request }: Plan, earlier: Runs, smaller = ""): void {
  const { n, blocks = 1, replicates = 0 } = request;
  const size = model.products.length;
  const { count, isRandom } = earlier.blocking;
  const hasEarlier = earlier.rows.count > 0;
  // Where each new block has an offset of its own, that takes the place of the constant.
  const own = { ...earlier, blocking: { count: Math.max(count - blocks, 1), isRandom } };
  const shifted = { ...own, blocks: earlier.blocks.map((block) => Math.max(block - blocks, 0)) };
  const lacking = hasEarlier ? estimabilityOf(job.core, model, shifted).lacking : size - 1;
  const offsets = isRandom || count === 1 ? Number(!hasEarlier) : blocks;
  const least = lacking + offsets + replicates;
  if (n >= least) return;
  const needs = [
    ...(hasEarlier ? [`the existing runs leave ${lacking} open`] : []),
    ...(offsets > Number(!hasEarlier) ? [`the blocks take ${offsets - Number(!hasEarlier)} more`] : []),
    ...(replicates > 0 ? [`\`replicates\` adds ${replicates}`] : []),
  ];
  const why = listed([`it has ${size} terms, with the constant`, ...needs]);
  const message = `\`model\` needs at least ${counted(least, hasEarlier ? "more run" : "run")}, and \`n\` is ${n}: ${why}${smaller}`;
  throw blaming({ option: "n" }, new ImpossibleError(message));
}

export function checkHeld(job: Job, model: LinearModel, held: readonly number[], blocks: number): void {
  const effects = heldEffects(model, held);
  const [names, least] = [listed(effects.map(({ name }) => name)), columnsOf(effects) + 1];
  if (effects.length === 0 || blocks > least) return;
  if (blocks < least) {
    const message = `${names} can change only from block to block, so \`model\` needs at least ${least} \`blocks\`; got ${blocks}`;
    throw blaming({ option: "blocks" }, new ImpossibleError(message));
  }
  job.warn(`with only ${blocks} blocks, ${names} can be estimated, but not tested`);
}

/** The last word on a design, as it will be printed. */
export function checkEstimable(job: Job, model: LinearModel, { request }: Plan, runs: Runs): void {
  const estimability = estimabilityOf(job.core, model, runs);
  if (estimability.lacking > 0) {
    const causes = (["given", "hold", "blocks", "digits", "maxEvaluations"] as const).filter((name) =>
      Reflect.get(request, name),
    );
    const within = causes.length > 0 ? `, with ${listed(causes.map((name) => `\`${name}\``))} as asked,` : "";
    const message = `found no design${within} that can tell ${lostText(estimability)}; change that, or leave such terms out of \`model\``;
    throw blaming({ option: "model" }, new NotFoundError(message));
  }
  const { count, isRandom } = runs.blocking;
  if (runs.rows.count === model.products.length + (isRandom ? 0 : count - 1))
    job.warn("`model` takes up every run, so none is left to show the noise or to test a term by");
}

export function warnOfLowPower(job: Job, powers: readonly TermPower[]): void {
  const weak = powers.flatMap(({ term, power }) => (power !== null && power < AMPLE_POWER ? { term, power } : []));
  if (weak.length === 0) return;
  const named = weak
    .sort((a, b) => a.power - b.power)
    .map(({ term, power }) => `${term} (${Math.round(100 * power)}%)`);
  job.warn(
    `at this \`noise\`, an effect as large as the signal's standard deviation may well be missed: the power is low for ${listed(named, "and", MOST_NAMED)}`,
  );
}
