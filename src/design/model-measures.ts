// What any runs are worth to a stated model.

import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp, groupsOf, indicesWhere, type Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { quoted } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { valuesOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { type Alias, aliasesOf } from "../regression/aliases.js";
import { outerPoints } from "../regression/corners.js";
import { ruledAxes } from "../regression/factors.js";
import { estimabilityOf, type Runs } from "../regression/information.js";
import { modelOver } from "../regression/model.js";
import { powersOf, spareDegrees, type TermPower } from "../regression/power.js";
import { covarianceOf, type Efficiencies, precisionOf, type Variances } from "../regression/precision.js";
import { readTerms } from "../regression/terms.js";
import { blocksIn, usualBlockColumn } from "../results/runs.js";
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

/** Each run's block, from 0. Every design counts its blocks from 1, so no new run shares one with an existing run. */
function blocksOf({ blueprint }: CompiledProblem, { existing, rows }: Tables, named?: string): number[] {
  const column = named ?? usualBlockColumn(blueprint.problem, []);
  if (named !== undefined && !rows.some((row) => Object.hasOwn(row, named)))
    throw new InputError(`\`block\` names ${quoted(named)}, which the rows do not have`);
  const [old, fresh] = [existing, rows].map((own) => (column ? blocksIn(own as Row[], column) : undefined));
  const first = old?.names.length ?? Number(existing.length > 0 && fresh !== undefined);
  return [...existing.map((_, i) => old?.ofRun[i] ?? 0), ...rows.map((_, i) => first + (fresh?.ofRun[i] ?? 0))];
}

/** The variables that vary, but never within a block. */
function heldIn(values: Points, blocks: readonly number[]): number[] {
  const groups = groupsOf(blocks);
  if (groups.length === 1 || groups.length === values.count) return [];
  return indicesWhere(values.dimension, (axis) => {
    const column = values.column(axis);
    return new Set(column).size > 1 && groups.every((runs) => new Set(runs.map((run) => column[run])).size === 1);
  });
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
  const values = valuesOf(compiled.declared, [...tables.existing, ...tables.rows], "the runs");
  const blocks = blocksOf(compiled, tables, block);
  const reference = await draw({ count: clamp(Math.floor(job.evaluationsLeft / 2), 1, REFERENCE), byDensity: true });
  const terms = readTerms(stated, cube.variables);
  const ruled = ruledAxes(compiled, false);
  const model = await modelOver(job, compiled, terms, {
    ruled,
    reference: reference.points,
    outermost: outermost.points,
  });
  const held = heldIn(values, blocks);
  const blocking = { count: new Set(blocks).size, isRandom: held.length > 0 };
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
    spareRuns: Math.max(spareDegrees(model, runs, held).within, 0),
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
    power: powersOf(core, model, runs, { covariance, outer, held, noise }),
  };
}
