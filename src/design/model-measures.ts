// What any runs are worth to a stated model.

import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp } from "../base/points.js";
import { Random } from "../base/random.js";
import { quoted } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { valuesOf } from "../problem/rows.js";
import { type Alias, aliasesOf } from "../regression/aliases.js";
import { outerPoints } from "../regression/corners.js";
import { ruledAxes } from "../regression/factors.js";
import { estimabilityOf, type Runs, strataOf } from "../regression/information.js";
import { modelOver } from "../regression/model.js";
import { powersOf, type TermPower } from "../regression/power.js";
import { covarianceOf, type Efficiencies, precisionOf, type Variances } from "../regression/precision.js";
import { readTerms } from "../regression/terms.js";
import { usualBlockColumn } from "../results/runs.js";
import { Blocks, blocksNamedBy, heldIn, unfailed } from "./model-runs.js";
import type { Reference } from "./reference.js";
import { lostText } from "./stated-model.js";

export interface ModelMeasures {
  /** The number of coefficients, with the constant and each contrast of a category. */
  coefficients: number;
  /** The terms that the region cannot tell from the others, and that were left out. */
  dropped: string[];
  /** The terms that the runs cannot estimate. If there are any, `efficiency` and `variance` are null, and `power` is empty. */
  inestimable: string[];
  blocks: number;
  /** The variables that change only from block to block, which makes the design a split plot. */
  held: string[];
  /** The degrees of freedom for error, within blocks. */
  spareRuns: number;
  efficiency: Efficiencies | null;
  variance: Variances | null;
  /** The noise that `power` is for. */
  noise: number;
  power: TermPower[];
  aliases: Alias[];
}

export interface ModelRequest {
  model?: string | readonly string[];
  noise?: number;
  /** The column of the blocks, if it is not the usual one. */
  block?: string;
}

type Tables = Record<"existing" | "rows", readonly object[]>;

/** The variance of prediction is taken at so many points. */
const REFERENCE = 20_000;

/** The runs that count, existing ones first. */
function runsIn(job: Job, compiled: CompiledProblem, tables: Tables, named?: string) {
  const hasColumn = (column: string) => tables.rows.some((row) => Object.hasOwn(row, column));
  if (named !== undefined && !hasColumn(named))
    throw new InputError(`\`block\` names ${quoted(named)}, which the rows do not have`);
  const [earlier, fresh] = [tables.existing, tables.rows].map((all, k) => {
    const rows = unfailed(job, compiled, all, k === 0).map((i) => all[i]);
    return { values: valuesOf(compiled.declared, rows, "the runs"), blocks: blocksNamedBy(job, compiled, rows, named) };
  });
  const column = named ?? usualBlockColumn(compiled.blueprint.problem, []);
  const own = fresh.blocks ?? Array<number>(fresh.values.count).fill(0);
  const count = column !== undefined && hasColumn(column) ? new Set(own).size : undefined;
  const values = earlier.values.concat(fresh.values);
  // The new runs' blocks tell whether this is a split plot, unless they have none.
  const held = fresh.blocks
    ? heldIn(fresh.values, own)
    : heldIn(values, new Blocks(earlier, count, []).runsOf(values, own).blocks);
  const { blocks, blocking } = new Blocks(earlier, count, held).runsOf(values, own);
  return { values, held, blocks, blocking };
}

/** Undefined if no model is stated, or if the region was not found. */
export async function modelMeasures(
  job: Job,
  compiled: CompiledProblem,
  { draw, outermost }: Reference,
  tables: Tables,
  { model: stated, noise = 1, block }: ModelRequest,
): Promise<ModelMeasures | undefined> {
  if (stated === undefined || outermost.count === 0) return undefined;
  const { core } = job;
  const { cube } = compiled;
  const { values, held, blocks, blocking } = runsIn(job, compiled, tables, block);
  const reference = await draw({ count: clamp(Math.floor(job.evaluationsLeft / 2), 1, REFERENCE), byDensity: true });
  const terms = readTerms(stated, cube.variables);
  const ruled = ruledAxes(compiled, false);
  const model = await modelOver(job, compiled, terms, {
    ruled,
    reference: reference.points,
    outermost: outermost.points,
  });
  const runs: Runs = { rows: model.rowsAt(values), blocks, blocking };
  const { lost } = estimabilityOf(core, model, runs);
  const random = new Random(0);
  const uniform = cube.values(reference.points.take(random.permutation(reference.count).subarray(0, REFERENCE)));
  const common = {
    coefficients: model.products.length,
    dropped: model.dropped,
    inestimable: lost.map(({ effect }) => effect.name),
    blocks: blocking.count,
    held: held.map((axis) => cube.variables[axis].name),
    spareRuns: Math.max(strataOf(core, model, runs).within, 0),
    noise,
    aliases: aliasesOf(model, terms, cube.variables, values, uniform),
  };
  if (lost.length > 0) {
    const few = values.count < common.coefficients ? `, which needs at least ${common.coefficients} runs` : "";
    job.warn(`these runs cannot fit \`model\`${few}: they do not tell ${lostText({ lost })}`);
    return { ...common, efficiency: null, variance: null, power: [] };
  }
  const covariance = covarianceOf(core, runs);
  const outer = model.rowsAt(cube.values(await outerPoints(job, compiled, model, ruled, outermost.concat(reference))));
  return {
    ...common,
    ...precisionOf(core, model, values.count, { covariance, outer, uniform: model.rowsAt(uniform) }),
    power: powersOf(core, model, runs, { covariance, outer, noise }),
  };
}
