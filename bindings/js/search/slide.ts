import { type Chain, type Cube, type Energy, type Restorer, RuleKind } from "../../records.js";
import { accepts, below, signed, uniform } from "../base/random.js";
import { dot } from "../base/rows.js";
import { gap, locate, TIED, term } from "./chain.js";

const LEAPS = 6;
const MOVES = 14;

const interval = new Float64Array(2);

function findInterval(restorer: Restorer, { current, points, trusts, slopes }: Chain, i: number, axis: number): void {
  const { dimension, rules } = restorer;
  const u = current[axis];
  const base = points[i * dimension + axis];
  const trusted = trusts[i] * restorer.extent[axis];
  let down = Math.min(u - restorer.lower[axis], u - base + trusted);
  let up = Math.min(restorer.upper[axis] - u, base + trusted - u);
  for (let k = 0, row = i * (rules + 1) * dimension; k < rules; k++, row += dimension) {
    const slope = slopes[row + axis];
    if (slope === 0 || restorer.kinds[k] !== RuleKind.Inequality) continue;
    const change = dot(slopes, row, restorer.delta, 0, dimension);
    const room = Math.max(2 * restorer.ceilings[k] - restorer.starts[k] - change, 0);
    if (slope * up > room) up = room / slope;
    if (-slope * down > room) down = -room / slope;
  }
  interval[0] = u - down;
  interval[1] = u + up;
}

/** The products go to `terms`, and the free axis to `candidateTerms`, where the point itself and the padding are infinitely far. */
function holdOtherAxes({ dimension, plain, caps, offsets }: Energy, chain: Chain, own: number, free: number): void {
  const { blocks, count, place, terms: held, candidateTerms: column } = chain;
  for (let i = 0; i < count; i++) {
    const first = (i & ~7) * dimension + (i & 7);
    let product = 1;
    for (let axis = 0; axis < dimension; axis++) {
      const difference = blocks[first + 8 * axis] - place[axis];
      if (axis !== free) product *= plain ? difference : gap(difference, caps[axis], offsets[axis]);
    }
    held[i] = product;
    column[i] = blocks[first + 8 * free];
  }
  for (let i = count; i & 3; i++) {
    held[i] = 1;
    column[i] = Infinity;
  }
  held[own] = 1;
  column[own] = Infinity;
}

function energyAlong({ count, terms: held, candidateTerms: column }: Chain, x: number): number {
  let sum = 0;
  for (let i = 0; i < count; i += 4) {
    const first = term((column[i] - x) * held[i]) + term((column[i + 1] - x) * held[i + 1]);
    sum += first + (term((column[i + 2] - x) * held[i + 2]) + term((column[i + 3] - x) * held[i + 3]));
  }
  return sum;
}

export function slide(
  cube: Cube,
  restorer: Restorer,
  energy: Energy,
  chain: Chain,
  i: number,
  count: number,
  start: number,
  heat: number,
  pull: number,
): number {
  const { random, current } = chain;
  let now = start;
  restorer.delta.fill(0);
  for (let left = count; left > 0; left--) {
    const axis = chain.straight[below(random, chain.straightCount)];
    const at = i * cube.dimension + axis;
    findInterval(restorer, chain, i, axis);
    const from = interval[0];
    const to = interval[1];
    const extent = restorer.extent[axis];
    if (!(to - from > 1e-9 * extent)) continue;
    locate(cube, chain, current, 0);
    holdOtherAxes(energy, chain, i, axis);
    const step = chain.steps[i] * extent;
    const stiffness = pull / (extent * extent);
    let u = current[axis];
    for (let move = 0; move < MOVES; move++) {
      const tried =
        move < LEAPS ? from + (to - from) * uniform(random) : Math.max(from, Math.min(to, u + step * signed(random)));
      if (tried === u) continue;
      const next = energyAlong(chain, tried * chain.factors[axis]);
      if (move >= LEAPS && next >= TIED) continue;
      if (!accepts(random, next - now + stiffness * (tried - u) * (tried + u - 2 * chain.anchors[at]), heat)) continue;
      u = tried;
      now = next;
    }
    current[axis] = u;
    restorer.delta[axis] = u - chain.points[at];
    chain.work[0]++;
    chain.work[2] += MOVES;
  }
  return now;
}
