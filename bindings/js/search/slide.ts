import { type Chain, type Energy, type Projection, RuleKind, type Stage, TIED } from "../../records.js";
import { accepts, below, signed, uniform } from "../base/random.js";
import { dot } from "../base/rows.js";
import { gap, locate, term } from "./chain.js";

const LEAPS = 6;
const MOVES = 14;

const interval = new Float64Array(2);

function findInterval(
  projection: Projection,
  { current, points, trusts, slopes }: Chain,
  i: number,
  axis: number,
): void {
  const { dimension, rules } = projection;
  const u = current[axis];
  const base = points[i * dimension + axis];
  const trusted = trusts[i] * projection.extent[axis];
  let down = Math.min(u - projection.lower[axis], u - base + trusted);
  let up = Math.min(projection.upper[axis] - u, base + trusted - u);
  for (let k = 0, row = i * rules * dimension; k < rules; k++, row += dimension) {
    const slope = slopes[row + axis];
    if (slope === 0 || projection.kinds[k] !== RuleKind.Inequality) continue;
    const change = dot(slopes, row, projection.delta, 0, dimension);
    const slack = Math.max(2 * projection.ceilings[k] - projection.starts[k] - change, 0);
    if (slope * up > slack) up = slack / slope;
    if (-slope * down > slack) down = -slack / slope;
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

export function slide(stage: Stage, i: number, start: number, heat: number): number {
  const { cube, projection, energy, chain } = stage;
  const pull = stage.typical * chain.tether;
  const { random, current } = chain;
  let now = start;
  projection.delta.fill(0);
  for (let left = stage.slides; left > 0; left--) {
    const axis = chain.straight[below(random, chain.straightCount)];
    const at = i * cube.dimension + axis;
    findInterval(projection, chain, i, axis);
    const from = interval[0];
    const to = interval[1];
    const extent = projection.extent[axis];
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
    projection.delta[axis] = u - chain.points[at];
    chain.work[0]++;
    chain.work[2] += MOVES;
  }
  return now;
}
