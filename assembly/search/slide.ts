// Many MaxPro moves of one point along one axis. The other axes' part of each product is worked out once, and the
// rules leave one interval of the axis, so a move costs little more than a division for each other point.
import { locate } from "./chain";
import { f64At, i32At, setF64, skip } from "../base/memory";
import { dot, setInPair } from "../base/pairs";
import { accepts, below, signed, uniform } from "../base/random";
import { Chain, Cube, Energy, Restorer, RuleKind } from "../records";
import { energyAlong, holdOtherAxes, TIED, weigh } from "./singles";

/** The first moves of a slide may land anywhere in the interval, and the others are local. */
const LEAPS = 6, MOVES = 14;

let low: f64, high: f64;

/** Sets `low` and `high` to where `current` may go on the axis, by the bounds, the loaded model and the trust in it. */
@inline function findInterval(restorer: Restorer, chain: Chain, i: i32, axis: i32): void {
  const dimension = restorer.dimension, base = skip(chain.points, i * dimension), u = f64At(chain.current, axis);
  const trusted = f64At(chain.trusts, i) * f64At(restorer.extent, axis);
  let down = min(u - f64At(restorer.lower, axis), u - f64At(base, axis) + trusted);
  let up = min(f64At(restorer.upper, axis) - u, f64At(base, axis) + trusted - u);
  for (let k = 0, slopes = skip(chain.slopes, i * (restorer.rules + 1) * dimension); k < restorer.rules; k++, slopes = skip(slopes, dimension)) {
    const slope = f64At(slopes, axis);
    if (slope == 0 || i32At(restorer.kinds, k) != RuleKind.Inequality) continue;
    const room = max(2 * f64At(restorer.ceilings, k) - f64At(restorer.starts, k) - dot(slopes, restorer.delta, dimension), 0);
    if (slope * up > room) up = room / slope;
    if (-slope * down > room) down = -room / slope;
  }
  low = u - down, high = u + up;
}

/**
 * Slides point i, which is at `current` with the energy `now`, along `count` random axes in turn, and returns its new
 * energy. The restorer has its model. `pull` is the tether in units of energy.
 */
export function slide(
  cube: Cube, restorer: Restorer, energy: Energy, chain: Chain, i: i32, count: i32, now: f64, heat: f64, pull: f64,
): f64 {
  const random = chain.random, dimension = cube.dimension;
  memory.fill(restorer.delta, 0, <usize>dimension << 3);
  weigh(chain, i, 0);
  for (; count > 0; count--) {
    const axis = i32At(chain.straight, below(random, chain.straightCount)), at = i * dimension + axis;
    findInterval(restorer, chain, i, axis);
    const from = low, to = high, extent = f64At(restorer.extent, axis), step = f64At(chain.steps, i) * extent;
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
    setInPair(restorer.delta, axis, u - f64At(chain.points, at));
    setF64(chain.work, 0, f64At(chain.work, 0) + 1);
    setF64(chain.work, 2, f64At(chain.work, 2) + MOVES);
  }
  weigh(chain, i, 1);
  return now;
}
