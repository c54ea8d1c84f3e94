// Many MaxPro moves of one point along one axis. The other axes' part of each product is worked out once, and the
// rules leave one interval of the axis, so a move costs little more than a division for each other point.
import { f64At, i32At, setF64, skip } from "../base/memory";
import { dot, setInPair } from "../base/pairs";
import { accepts, below, signed, uniform } from "../base/random";
import { Projection } from "../region/project";
import { RuleKind } from "../region/rules";
import { locate } from "./chain";
import { energyAlong, holdOtherAxes, TIED, weigh } from "./singles";
import { Chain, Stage } from "./state";

/** The first moves of a slide may land anywhere in the interval, and the others are local. */
const LEAPS = 6, MOVES = 14;

let low: f64, high: f64;

/** Sets `low` and `high` to where `current` may go on the axis, by the bounds, the loaded linearisation and the trust in it. */
@inline function findInterval(projection: Projection, chain: Chain, i: i32, axis: i32): void {
  const dimension = projection.dimension, base = skip(chain.points, i * dimension), u = f64At(chain.current, axis);
  const trusted = f64At(chain.trusts, i) * f64At(projection.extent, axis);
  let down = min(u - f64At(projection.lower, axis), u - f64At(base, axis) + trusted);
  let up = min(f64At(projection.upper, axis) - u, f64At(base, axis) + trusted - u);
  for (let k = 0, slopes = skip(chain.slopes, i * projection.rules * dimension); k < projection.rules; k++, slopes = skip(slopes, dimension)) {
    const slope = f64At(slopes, axis);
    if (slope == 0 || i32At(projection.kinds, k) != RuleKind.Inequality) continue;
    const slack = max(2 * f64At(projection.ceilings, k) - f64At(projection.starts, k) - dot(slopes, projection.delta, dimension), 0);
    if (slope * up > slack) up = slack / slope;
    if (-slope * down > slack) down = -slack / slope;
  }
  low = u - down, high = u + up;
}

/**
 * Slides point i, which is at `current` with the energy `now`, along random axes in turn, and returns its new
 * energy. The point's linearisation must be loaded.
 */
export function slide(stage: Stage, i: i32, now: f64, heat: f64): f64 {
  const cube = stage.cube, projection = stage.projection, energy = stage.energy, chain = stage.chain;
  const pull = stage.typical * chain.tether;
  const random = chain.random, dimension = cube.dimension;
  memory.fill(projection.delta, 0, <usize>dimension << 3);
  weigh(chain, i, 0);
  for (let left = stage.slides; left > 0; left--) {
    const axis = i32At(chain.straight, below(random, chain.straightCount)), at = i * dimension + axis;
    findInterval(projection, chain, i, axis);
    const from = low, to = high, extent = f64At(projection.extent, axis), step = f64At(chain.steps, i) * extent;
    if (!(to - from > 1e-9 * extent)) continue;
    locate(cube, chain, chain.current);
    holdOtherAxes(energy, chain, axis);
    const factor = f64At(chain.factors, axis), anchor = f64At(chain.anchors, at), stiffness = pull / (extent * extent);
    let u = f64At(chain.current, axis);
    for (let move = 0; move < MOVES; move++) {
      const tried = move < LEAPS ? from + (to - from) * uniform(random) : max(from, min(to, u + step * signed(random)));
      if (tried == u) continue;
      const next = energyAlong(chain, dimension, axis, tried * factor);
      // A tie hides any further one, and a local move may end on a bound that other points are on.
      if (move >= LEAPS && next >= TIED) continue;
      if (accepts(random, next - now + stiffness * (tried - u) * (tried + u - 2 * anchor), heat)) u = tried, now = next;
    }
    setInPair(chain.current, axis, u);
    setInPair(projection.delta, axis, u - f64At(chain.points, at));
    setF64(chain.work, 0, f64At(chain.work, 0) + 1);
    setF64(chain.work, 2, f64At(chain.work, 2) + MOVES);
  }
  weigh(chain, i, 1);
  return now;
}
