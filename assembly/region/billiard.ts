import { copy, f64At, Floats, setF64, skip } from "../base/memory";
import { signed, uniform } from "../base/random";
import { completeState, Polytope } from "./polytope";

/** A billiard walk in a polytope, whose `dimension` directions count as orthonormal. */
@unmanaged export class Billiard {
  polytope: Polytope;
  /** For each entry of the state, how fast the state changes along the normal of that entry's walls. */
  normals: Floats;
  /** The mean length of a flight, in time. */
  duration: f64;
  /** A flight that needs more is not made. */
  mostBounces: i32;
  /** Scratch. */
  velocity: Floats;
}

/** Draws a velocity whose parts along the directions are standard normal, by Marsaglia's polar method. */
function launch(billiard: Billiard): void {
  const polytope = billiard.polytope;
  const width = polytope.width, velocity = billiard.velocity, last = polytope.dimension - 1;
  memory.fill(velocity, 0, <usize>width << 3);
  for (let k = 0; k <= last; ) {
    const x = signed(polytope.random), y = signed(polytope.random), radius = x * x + y * y;
    if (radius >= 1 || radius == 0) continue;
    const scale = sqrt((-2 * Math.log(radius)) / radius);
    const a = f64x2.splat(x * scale), b = f64x2.splat(k < last ? y * scale : 0);
    const first = skip(polytope.rates, k * width), second = skip(polytope.rates, min(k + 1, last) * width);
    for (let at: usize = 0, end = <usize>width << 3; at < end; at += 16) {
      const part = f64x2.add(f64x2.mul(a, v128.load(first + at)), f64x2.mul(b, v128.load(second + at)));
      v128.store(velocity + at, f64x2.add(v128.load(velocity + at), part));
    }
    k += 2;
  }
}

/** Moves the state for a time, and tells whether it got there. One pass makes a move and its bounce, and finds the next wall. */
function fly(billiard: Billiard, time: f64): bool {
  const polytope = billiard.polytope;
  const state = polytope.state, velocity = billiard.velocity, lower = polytope.lower, upper = polytope.upper;
  const end = <usize>polytope.width << 3;
  let step = 0.0, push = 0.0, normal = billiard.normals;
  for (let bounces = 0; bounces <= billiard.mostBounces; bounces++) {
    const steps = f64x2.splat(step), pushes = f64x2.splat(push);
    let wall = -1, soonest = time, within = f64x2.splat(time);
    for (let at: usize = 0; at < end; at += 16) {
      const old = v128.load(velocity + at), value = f64x2.add(v128.load(state + at), f64x2.mul(steps, old));
      const rate = f64x2.add(old, f64x2.mul(pushes, v128.load(normal + at)));
      v128.store(state + at, value);
      v128.store(velocity + at, rate);
      const reached = f64x2.add(value, f64x2.mul(within, rate));
      if (!v128.any_true(v128.or(f64x2.lt(reached, v128.load(lower + at)), f64x2.gt(reached, v128.load(upper + at))))) continue;
      for (let j = <i32>(at >> 3), next = j + 2; j < next; j++) {
        const speed = f64At(velocity, j), wait = (f64At(speed > 0 ? upper : lower, j) - f64At(state, j)) / speed;
        if (speed != 0 && wait < soonest) soonest = max(wait, 0), wall = j;
      }
      within = f64x2.splat(soonest);
    }
    if (wall < 0) {
      for (let j = 0; j < polytope.width; j++) setF64(state, j, f64At(state, j) + time * f64At(velocity, j));
      return true;
    }
    normal = skip(billiard.normals, wall * polytope.width);
    step = soonest, time -= soonest, push = (-2 * f64At(velocity, wall)) / f64At(normal, wall);
  }
  return false;
}

/**
 * The billiard walk (Gryazina and Polyak 2014), in place on whole states: each flight goes straight for a random time,
 * and is reflected by the walls. With the normals at hand, a bounce costs one pass (Chalkis and others 2021).
 */
export function bounce(billiard: Billiard, states: usize, count: i32, flights: i32): void {
  const polytope = billiard.polytope;
  const dimension = polytope.dimension, width = polytope.width;
  for (let i = 0; i < count; i++) {
    const own = skip(states, i * width);
    completeState(polytope, own);
    for (let flight = 0; flight < flights; flight++) {
      copy(polytope.state, own, width);
      launch(billiard);
      if (fly(billiard, billiard.duration * (0.5 + uniform(polytope.random)))) copy(own, polytope.state, width);
    }
  }
}
