import { InputError } from "../base/errors.js";
import { openJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, rowCount } from "../base/option.js";
import { shown } from "../base/words.js";
import { askAndTell, type Explorer } from "../explore/ask-tell.js";
import { Campaign, EXPLORER_OPTIONS, type ExplorerOptions } from "../explore/campaign.js";
import type { Problem, Variables } from "../problem/types.js";

export type { Explorer, ExplorerOptions };

/**
 * As `explore`, with runs that the caller makes.
 *
 * @example
 * const explorer = await createExplorer({ variables: { x: [0, 1], z: [0, 1] }, outputs: ["y"] });
 * const batch = await explorer.ask(4);
 * explorer.tell(batch.map((row) => ({ ...row, y: row.x * row.z })));
 */
export async function createExplorer<const V extends Variables>(
  problem: Problem<V>,
  options: ExplorerOptions<NoInfer<V>> = {},
): Promise<Explorer<V>> {
  checkOptions(EXPLORER_OPTIONS, options);
  const job = await openJob(options);
  const campaign = await Campaign.open(job, problem as Problem, options as ExplorerOptions, 1);
  const explorer = askAndTell<V>(job, campaign);
  return {
    async ask(n = 1) {
      checkOptions({ n: rowCount(LIMITS.designRows) }, { n });
      return explorer.ask(n);
    },
    tell(runs) {
      if (!Array.isArray(runs)) throw new InputError(`tell takes a list of rows, got ${shown(runs)}`);
      explorer.tell(runs);
    },
    best: explorer.best,
    get gap() {
      return explorer.gap;
    },
    warnings: explorer.warnings,
  };
}
