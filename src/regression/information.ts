// What runs tell of a model: its information matrix, in which blocks have columns after the model's own.
import type { Core } from "../../bindings/core.js";
import { indicesUpTo, indicesWhere, Points } from "../base/points.js";
import type { Effect } from "./effects.js";
import { gramOf, joinedColumns, Span } from "./gram.js";
import type { LinearModel } from "./model.js";

/**
 * Each block has an offset. In a split plot the offsets are random, and vary as much as the noise of a run does
 * (Goos and Jones 2011). Otherwise they are unknowns, which add up to 0.
 */
export interface Blocking {
  count: number;
  isRandom: boolean;
}

/** A column is not estimable if the runs leave less of it than this share of what as many uniform points would, or than rounding does. */
const ESTIMABLE = { ofUniform: 1e-7, rounding: 1e-13 };

/** The blocks' columns, for runs in these blocks. */
export function blockColumns({ count, isRandom }: Blocking, blocks: readonly number[]): Points {
  const columns = new Points(isRandom ? count : count - 1, blocks.length);
  for (const [run, block] of blocks.entries())
    if (block < columns.dimension) columns.row(run)[block] = 1;
    else columns.row(run).fill(-1);
  return columns;
}

/** Runs as a model sees them. */
export interface Runs {
  rows: Points;
  blocks: readonly number[];
  blocking: Blocking;
}

export function informationOf(core: Core, { rows, blocks, blocking }: Runs): Points {
  const information = gramOf(core, joinedColumns(rows, blockColumns(blocking, blocks)));
  for (let k = rows.dimension; blocking.isRandom && k < information.count; k++) information.row(k)[k] += 1;
  return information;
}

export interface Estimability {
  /** The number of the model's columns that the runs cannot estimate. */
  lacking: number;
  /** Their effects, each with what it cannot be told from. The blocks and the constant are named too. */
  lost: { effect: Effect; from: string[] }[];
}

export function estimabilityOf(core: Core, model: LinearModel, runs: Runs): Estimability {
  const { effects, novelties, products } = model;
  const information = informationOf(core, runs);
  const span = new Span(information);
  const ofBlocks = indicesWhere(information.count, (column) => column >= products.length);
  for (const column of [0, ...ofBlocks]) span.offer(column, ESTIMABLE.rounding * runs.rows.count);
  const effectOf = (column: number) => effects.find(({ columns }) => columns.includes(column));
  const lost = new Map<Effect, Set<string>>();
  for (const column of indicesUpTo(products.length).slice(1)) {
    const uniform = runs.rows.count * novelties[column];
    const least = Math.max(ESTIMABLE.ofUniform * uniform, ESTIMABLE.rounding * information.row(column)[column]);
    if (span.offer(column, least) > least) continue;
    const effect = effectOf(column) as Effect;
    const others = span.partsOf(column).filter((other) => other > 0 && effectOf(other) !== effect);
    const names = others.map((other) => effectOf(other)?.name ?? "the blocks");
    lost.set(effect, new Set([...(lost.get(effect) ?? []), ...names]));
  }
  return {
    lacking: products.length - span.columns.filter((column) => column < products.length).length,
    lost: [...lost].map(([effect, from]) => ({ effect, from: from.size > 0 ? [...from] : ["the constant"] })),
  };
}

/** The degrees of freedom for error, and the effects that have a part which changes only from block to block. */
export interface Strata {
  within: number;
  between: number;
  held: Effect[];
}

export function strataOf(core: Core, model: LinearModel, runs: Runs): Strata {
  const { rows, blocking } = runs;
  // What is lost if each block has an unknown offset can be told only between blocks.
  const fixed = { ...runs, blocking: { ...blocking, isRandom: false } };
  const { lacking, lost } = estimabilityOf(core, model, fixed);
  const involved = new Set(lost.flatMap(({ effect, from }) => [effect.name, ...from]));
  const between = blocking.count - 1 - lacking;
  const within = rows.count - model.products.length - between;
  return { within, between, held: model.effects.filter(({ name }) => involved.has(name)) };
}
