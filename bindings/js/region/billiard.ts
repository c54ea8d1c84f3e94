import type { Billiard } from "../../records.js";
import { signed, uniform } from "../base/random.js";
import { copy } from "../base/rows.js";
import { completeState } from "./polytope.js";

function launch({ polytope, velocity }: Billiard): void {
  const { dimension, width, rates, random } = polytope;
  const last = dimension - 1;
  velocity.fill(0);
  for (let k = 0; k <= last; ) {
    const x = signed(random);
    const y = signed(random);
    const radius = x * x + y * y;
    if (radius >= 1 || radius === 0) continue;
    const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
    const a = x * scale;
    const b = k < last ? y * scale : 0;
    const first = k * width;
    const second = Math.min(k + 1, last) * width;
    for (let j = 0; j < width; j++) velocity[j] += a * rates[first + j] + b * rates[second + j];
    k += 2;
  }
}

function fly({ polytope, velocity, normals, mostBounces }: Billiard, duration: number): boolean {
  const { width, state, lower, upper } = polytope;
  let time = duration;
  let step = 0;
  let push = 0;
  let normal = 0;
  for (let bounces = 0; bounces <= mostBounces; bounces++) {
    let wall = -1;
    let soonest = time;
    for (let j = 0; j < width; j++) {
      const value = state[j] + step * velocity[j];
      const rate = velocity[j] + push * normals[normal + j];
      state[j] = value;
      velocity[j] = rate;
      const reached = value + soonest * rate;
      if (!(reached < lower[j] || reached > upper[j]) || rate === 0) continue;
      const wait = ((rate > 0 ? upper[j] : lower[j]) - value) / rate;
      if (!(wait < soonest)) continue;
      soonest = Math.max(wait, 0);
      wall = j;
    }
    if (wall < 0) {
      for (let j = 0; j < width; j++) state[j] += time * velocity[j];
      return true;
    }
    normal = wall * width;
    step = soonest;
    time -= soonest;
    push = (-2 * velocity[wall]) / normals[normal + wall];
  }
  return false;
}

export function bounce(billiard: Billiard, states: Float64Array, count: number, flights: number): void {
  const { polytope, duration } = billiard;
  const { width, state, random } = polytope;
  for (let own = 0; own < count * width; own += width) {
    completeState(polytope, states, own);
    for (let flight = 0; flight < flights; flight++) {
      copy(state, 0, states, own, width);
      launch(billiard);
      if (fly(billiard, duration * (0.5 + uniform(random)))) copy(states, own, state, 0, width);
    }
  }
}
