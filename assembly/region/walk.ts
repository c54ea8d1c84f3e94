import { copy, Floats, skip } from "../base/memory";
import { below, uniform } from "../base/random";
import { completeState, Polytope } from "./polytope";

/** Hit-and-run in a polytope. */
@unmanaged export class Walk {
  polytope: Polytope;
  /** The reciprocals of its rates: huge, where a rate is 0. */
  inverseRates: Floats;
  directions: i32;
}

/**
 * Hit-and-run (Smith 1984), in place: each step picks one of the directions and a uniform point on the chord
 * through the polytope. Only the part of the chord in a randomly placed window counts, which keeps a step
 * reversible and lets it be short.
 */
export function hitAndRun(walk: Walk, points: usize, count: i32, steps: i32, window: f64): void {
  const polytope = walk.polytope, dimension = polytope.dimension, width = polytope.width, state = polytope.state, random = polytope.random;
  for (let i = 0; i < count; i++) {
    const point = skip(points, i * dimension);
    copy(state, point, dimension);
    completeState(polytope, state);
    for (let step = 0; step < steps; step++) {
      const direction = below(random, walk.directions) * width, back = window * uniform(random);
      const rates = skip(polytope.rates, direction), inverses = skip(walk.inverseRates, direction);
      let from = f64x2.splat(-back), to = f64x2.splat(window - back);
      for (let j = 0; j < width; j += 2) {
        const value = v128.load(skip(state, j)), inverse = v128.load(skip(inverses, j));
        const a = f64x2.mul(f64x2.sub(v128.load(skip(polytope.lower, j)), value), inverse);
        const b = f64x2.mul(f64x2.sub(v128.load(skip(polytope.upper, j)), value), inverse);
        from = f64x2.pmax(from, f64x2.pmin(a, b));
        to = f64x2.pmin(to, f64x2.pmax(a, b));
      }
      const least = max(f64x2.extract_lane(from, 0), f64x2.extract_lane(from, 1));
      const most = min(f64x2.extract_lane(to, 0), f64x2.extract_lane(to, 1));
      if (!(least < most)) continue;
      const length = f64x2.splat(least + (most - least) * uniform(random));
      for (let j = 0; j < width; j += 2) {
        v128.store(skip(state, j), f64x2.add(v128.load(skip(state, j)), f64x2.mul(length, v128.load(skip(rates, j)))));
      }
    }
    copy(point, state, dimension);
  }
}
