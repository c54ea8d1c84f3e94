// Small changes of stepped variables that keep several equalities at once, such as +1 −1 / −1 +1 in a table with given
// sums of rows and columns (Diaconis and Sturmfels 1998).
import type { Random } from "../../base/random.js";
import { type Sparse, sparse } from "../../numeric/sparse.js";

/** A table's circuits change four variables, and those of a three-way table eight. */
const LONGEST = 8;
/** For each variable. Fewer would leave directions out. */
const TRIES = 8;
/** So many variables of a broken equality are compared as the next to change. */
const COMPARED = 32;

/**
 * Each circuit starts with one step of a variable, and goes on with the whole steps that mend most. The matrices have the
 * equalities' changes for a step, and a change below `rounding` is none.
 */
export function findCircuits(random: Random, byRule: Sparse, byVariable: Sparse, rounding: number): Sparse {
  const count = byVariable.starts.length - 1;
  const circuits: Map<number, number>[] = [];
  for (let tries = 0; tries < TRIES * count; tries++) {
    const [steps, misses] = [new Map<number, number>(), new Map<number, number>()];
    const take = (i: number, step: number) => {
      steps.set(i, step);
      for (let at = byVariable.starts[i]; at < byVariable.starts[i + 1]; at++) {
        const k = byVariable.indices[at];
        const miss = (misses.get(k) ?? 0) + step * byVariable.values[at];
        if (Math.abs(miss) > rounding) misses.set(k, miss);
        else misses.delete(k);
      }
    };
    const harmOf = (i: number, step: number) => {
      let harm = 0;
      for (let at = byVariable.starts[i]; at < byVariable.starts[i + 1]; at++) {
        const miss = misses.get(byVariable.indices[at]) ?? 0;
        harm += Math.abs(miss + step * byVariable.values[at]) - Math.abs(miss);
      }
      return harm;
    };
    take(tries % count, 1);
    while (misses.size > 0 && steps.size < LONGEST) {
      const [[k, miss]] = misses;
      const [start, length] = [byRule.starts[k], byRule.starts[k + 1] - byRule.starts[k]];
      const first = random.below(length);
      let best = { i: -1, step: 0, harm: Infinity };
      for (let looked = 0; looked < Math.min(length, COMPARED); looked++) {
        const at = start + ((first + looked) % length);
        const [i, step] = [byRule.indices[at], Math.round(-miss / byRule.values[at])];
        const harm = step === 0 || steps.has(i) ? Infinity : harmOf(i, step);
        if (harm < best.harm) best = { i, step, harm };
      }
      if (best.i < 0) break;
      take(best.i, best.step);
    }
    // Shorter ones are among the chain's own moves.
    if (misses.size === 0 && steps.size > 2) circuits.push(steps);
  }
  return sparse(circuits);
}
