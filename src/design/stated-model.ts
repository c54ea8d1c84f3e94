// Whether a stated model can be fitted to a design's runs, and the words for why not.
import { blaming, ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { type Points, sum } from "../base/points.js";
import { counted, listed } from "../base/words.js";
import { type Estimability, estimabilityOf, type Runs, strataOf } from "../regression/information.js";
import type { LinearModel } from "../regression/model.js";
import { AMPLE_POWER, type TermPower } from "../regression/power.js";
import type { Blocks } from "./model-runs.js";
import type { Plan } from "./plan.js";

const MOST_NAMED = 4;

export function lostText({ lost }: Pick<Estimability, "lost">): string {
  const named = lost.slice(0, MOST_NAMED).map(({ effect, from }) => `${effect.name} from ${listed(from, "and", 3)}`);
  const others = lost.slice(MOST_NAMED).map(({ effect }) => effect.name);
  return named.join(", nor ") + (others.length > 0 ? `, nor ${listed(others, "or", 8)} from other terms` : "");
}

/** `earlier` has the existing runs' rows. `smaller` tells of a model that needs fewer runs. */
export function refuseTooFewRuns(
  job: Job,
  model: LinearModel,
  { request }: Plan,
  earlier: Points,
  blocks: Blocks,
  smaller = "",
): void {
  const { n, replicates = 0 } = request;
  const size = model.products.length;
  const hasEarlier = earlier.count > 0;
  const isRandom = blocks.held.length > 0;
  const alone = {
    rows: earlier,
    blocks: blocks.earlier ?? Array(earlier.count).fill(0),
    blocking: { count: Math.max(blocks.earlierCount, 1), isRandom },
  };
  const lacking = hasEarlier ? estimabilityOf(job.core, model, alone).lacking : size;
  // The constant serves as one block's offset: an earlier one's, if there is any.
  const offsets = isRandom ? 0 : blocks.count - Number(blocks.earlierCount === 0);
  const least = lacking + offsets + replicates;
  if (n >= least) return;
  const needs = [
    ...(hasEarlier ? [`the existing runs leave ${lacking} open`] : []),
    ...(offsets > 0 ? [`the blocks take ${offsets} more`] : []),
    ...(replicates > 0 ? [`\`replicates\` adds ${replicates}`] : []),
  ];
  const why = listed([`it has ${size} terms, with the constant`, ...needs]);
  const message = `\`model\` needs at least ${counted(least, hasEarlier ? "more run" : "run")}, and \`n\` is ${n}: ${why}${smaller}`;
  throw blaming({ option: "n" }, new ImpossibleError(message));
}

/** The terms of the `held` variables alone. Any that a rule holds with them are found by `checkEstimable`. */
export function refuseTooFewBlocks({ effects }: LinearModel, { held, count, earlierCount }: Blocks): void {
  const own = effects.filter(({ axes }) => axes.every((axis) => held.includes(axis)));
  const least = sum(own.map(({ columns }) => columns.length)) + 1 - earlierCount;
  if (count >= least) return;
  const message = `${listed(own.map(({ name }) => name))} can change only from block to block, so \`model\` needs at least ${least} \`blocks\`; got ${count}`;
  throw blaming({ option: "blocks" }, new ImpossibleError(message));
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
  const { within, between, held } = strataOf(job.core, model, runs);
  if (between < 1 && held.length > 0)
    job.warn(
      `with only ${runs.blocking.count} blocks, ${listed(held.map(({ name }) => name))} can be estimated, but not tested`,
    );
  if (within < 1 && held.length < model.effects.length)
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
