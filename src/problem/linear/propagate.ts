import type { LinearRow } from "./forms.js";
import type { Box } from "./lp.js";

const ROUNDS = 4;

/**
 * The box that each row leaves on its own, given the others' bounds; undefined if that is empty. It is exact
 * for a row on one variable, and gives the solver a well-scaled start however loose the declared bounds are.
 */
export function propagateBounds(rows: readonly LinearRow[], declared: Box): Box | undefined {
  const lower = [...declared.lower];
  const upper = [...declared.upper];
  for (let round = 0; round < ROUNDS; round++) {
    for (const { coefficients, limit, equality } of rows) {
      for (const sign of equality ? [1, -1] : [1]) {
        const terms = [...coefficients].map(([j, a]) => ({
          j,
          a: sign * a,
          least: sign * a * (sign * a > 0 ? lower[j] : upper[j]),
        }));
        const open = terms.filter(({ least }) => least === -Infinity);
        const closed = terms.filter(({ least }) => least > -Infinity);
        const room = closed.reduce((rest, { least }) => rest - least, sign * limit);
        const noise = 1e-13 * Math.max(Math.abs(limit), ...closed.map(({ least }) => Math.abs(least)));
        if (open.length === 0 && room < -noise) return undefined;

        for (const { j, a, least } of open.length === 0 ? terms : open.length === 1 ? open : []) {
          const [near, far] = a > 0 ? [lower, upper] : [upper, lower];
          let bound = (terms.length === 1 ? sign * limit : open.length === 0 ? room + least : room) / a;
          if (open.length === 0 && room <= noise) bound = near[j];
          // A gain within the noise would only turn a round bound into an odd one.
          if (a * (far[j] - bound) > (terms.length === 1 || bound === near[j] ? 0 : noise)) far[j] = bound + 0;
        }
      }
    }
  }
  return { lower, upper };
}
