// Starts on the lattice that covers space best: body-centred, which in a plane is hexagonal (Conway and Sloane 1999).
// A descent from anywhere else seldom crystallises.
import { groupedBy, type Points, squaredDistance } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";

/** Each axis is stretched by up to this factor, so that a whole number of rows can fit. */
const MOST_STRETCH = 1.15;
/** A lattice point is in the region if its cell has this share of the points of the fullest. */
const LEAST_FILLING = 0.25;
const RESIZINGS = 4;

/** The points of each lattice point's cell, the fullest cell first. */
function cellsOf({ dimension, count, data }: Points, spacings: number[], shifts: number[]): number[][] {
  const cells = groupedBy(count, (i) => {
    let [cornerKey, centreKey, excess] = [0, 1, 0];
    for (let j = 0; j < dimension; j++) {
      const place = data[i * dimension + j] / spacings[j] + shifts[j];
      const corner = Math.round(place);
      // The squared distance to the nearest corner, less that to the nearest centre.
      excess += (Math.abs(place - corner) - 0.25) * spacings[j] * spacings[j];
      cornerKey = (Math.imul(cornerKey, 0x9e3779b1) + corner) | 0;
      centreKey = (Math.imul(centreKey, 0x9e3779b1) + Math.floor(place)) | 0;
    }
    return excess < 0 ? cornerKey : centreKey;
  });
  return [...cells.values()].sort((a, b) => b.length - a.length);
}

/** The member that is nearest to the mean of all. */
function middleOf(sample: Points, members: number[]): number {
  const own = sample.take([...members, members[0]]);
  const mean = own.row(members.length).fill(0);
  for (let at = 0; at < members.length * own.dimension; at++) mean[at % own.dimension] += own.data[at] / members.length;
  const squares = members.map((_, k) => squaredDistance(own, k, members.length));
  return members[squares.indexOf(Math.min(...squares))];
}

/** Indices of n points of a sample that lie about on a random lattice, or fewer if its cells do not suffice. */
export function latticeStart(sample: Points, n: number, radius: number, random: Random): number[] {
  const { dimension } = sample;
  const long = dimension === 2 ? random.below(2) : -1;
  const stretch = () => 1 + (MOST_STRETCH - 1) * random.next();
  let spacings = Array.from(
    { length: dimension },
    (_, j) => 1.5 * radius * stretch() * (j === long ? Math.sqrt(3) : 1),
  );
  const shifts = spacings.map(() => random.next());
  for (let round = 0; ; round++) {
    const cells = cellsOf(sample, spacings, shifts);
    const inside = cells.filter(({ length }) => length >= LEAST_FILLING * cells[0].length).length;
    if (inside === n || round === RESIZINGS) return cells.slice(0, n).map((members) => middleOf(sample, members));
    spacings = spacings.map((spacing) => spacing * (1 + (inside - n) / (dimension * Math.max(inside, n))));
  }
}
