// The moves of an optimal design that change several runs at once.
import { groupsOf, indicesWhere, squaredDistance } from "../../base/points.js";
import { bestOf } from "../../numeric/vectors.js";
import type { Exchange } from "./exchange.js";

/** Offers each block other values of a held factor. Each of its runs takes the nearest option that has them. */
function changeHeld(exchange: Exchange, factor: number, heat: number): number {
  const { experiment, menu, options, random } = exchange;
  const { axes, slices } = menu.factors[factor];
  let moves = 0;
  for (const runs of groupsOf(experiment.copies.map((_, run) => exchange.blockOf(run)))) {
    for (const slice of heat > 0 ? [random.below(slices.length)] : slices.keys()) {
      const offered = slices[slice];
      const change = (run: number) => {
        const before = exchange.choiceOf(run, factor);
        const nearest = bestOf(offered.length, (k) => -squaredDistance(options.points, offered[k], before), -Infinity);
        exchange.choose(run, factor, offered[nearest], slice);
      };
      exchange.work += 2 * runs.length * offered.length * axes.length;
      moves += Number(exchange.attempt(runs, heat, change));
    }
  }
  return moves;
}

/** Offers pairs of runs each other's choices of these factors. */
function trade(exchange: Exchange, factors: readonly number[], heat: number): number {
  const { copies } = exchange.experiment;
  let moves = 0;
  for (let k = 0; k < copies.length; k += 2) {
    const pair = exchange.random.draws(copies.length, 2);
    if (exchange.blockOf(pair[0]) === exchange.blockOf(pair[1]) || copies[pair[0]] !== copies[pair[1]]) continue;
    const theirs = pair.map((run) => factors.map((factor) => exchange.choiceOf(run, factor))).reverse();
    const change = (run: number, side: number) => {
      for (const [j, factor] of factors.entries()) exchange.choose(run, factor, theirs[side][j]);
    };
    moves += Number(exchange.attempt(pair, heat, change));
  }
  return moves;
}

/** Runs trade their blocks, or in a split plot what is not held. Returns the number of moves. */
export function sweepBlocks(exchange: Exchange, heat: number): number {
  const { factors } = exchange.menu;
  if (exchange.experiment.blocking.count === 1 || exchange.experiment.keepsBlocks) return 0;
  const unheld = indicesWhere(factors.length, (factor) => !factors[factor].isHeld);
  if (unheld.length === factors.length) return trade(exchange, [factors.length], heat);
  let moves = 0;
  for (const [factor, { isHeld }] of factors.entries()) if (isHeld) moves += changeHeld(exchange, factor, heat);
  return moves + (unheld.length > 0 ? trade(exchange, unheld, heat) : 0);
}
