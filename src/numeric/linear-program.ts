import { isFeasible, type LinearSystem, type Proof, prove, ROUNDING, type Side } from "./certificates.js";
import { Simplex } from "./simplex.js";

export type Feasibility =
  | { status: "feasible"; point: Float64Array }
  /** The bounds in `conflict` cannot all hold. They come from one basis, so none is to spare. */
  | { status: "empty"; conflict: Side[] }
  | { status: "unknown" };

/** The proof always holds. Where the solver failed it is weak, at worst with an infinite bound. */
export interface Maximum extends Proof {
  /** Every quantity's value at the best feasible point that was found. */
  point?: Float64Array;
  /** The point reaches the bound, or the solver saw no end. */
  isSettled: boolean;
}

/** Each attempt after the first starts from a rebuilt tableau. */
const ATTEMPTS = 4;
/** A point reaches a bound if it is within this share of the terms. */
const REACHED = 1e-10;
/** Equalities that disagree by less than this share of their terms are no conflict: thirds may be typed to 12 digits. */
const DISAGREEMENT = 1e-11;
/** Multipliers below this share of the largest are likely to be rounding error. */
const NEGLIGIBLE = 1e-11;

/**
 * Answers questions about a linear system, each from the basis of the last. An answer is given only with a certificate
 * that has been checked: a feasible point, or multipliers of the rows. The system's bounds may change between questions.
 */
export class LinearProgram {
  private readonly simplex: Simplex;
  /** The bounds for which the simplex stands at a checked point. */
  private checked?: { lower: Float64Array; upper: Float64Array };

  /** `pause` is awaited every few milliseconds, and may throw. */
  constructor(
    readonly system: LinearSystem,
    pause: () => Promise<void>,
  ) {
    this.simplex = new Simplex(system, pause);
  }

  /** In multiplications, roughly. */
  get work(): number {
    return this.simplex.tableau.work;
  }

  private proofOf(quantity: number, sign: number): Proof {
    const { system, simplex } = this;
    const multipliers = simplex.multipliers(quantity, sign);
    const sizes = multipliers.map((y, i) => Math.abs(y) * simplex.tableau.units[system.variables + i]);
    const floor = NEGLIGIBLE * sizes.reduce((a, b) => Math.max(a, b), 0);
    const cleaned = multipliers.map((y, i) => (sizes[i] < floor ? 0 : y));
    const proof = prove(system, quantity, sign, cleaned);
    if (cleaned.every((y, i) => y === multipliers[i])) return proof;
    const raw = prove(system, quantity, sign, multipliers);
    return raw.bound + ROUNDING * raw.size < proof.bound - ROUNDING * proof.size ? raw : proof;
  }

  /** The bounds that keep a quantity from its own, if they can be proved to (Farkas's lemma). */
  private conflictOf(quantity: number, way: number): Side[] | undefined {
    const { lower, upper } = this.system;
    const side = way > 0 ? "lower" : "upper";
    const needed = way * this.system[side][quantity];
    const { bound, size, premises } = this.proofOf(quantity, way);
    const conflict: Side[] = [...premises, { quantity, side }];
    const share = conflict.some(({ quantity: k }) => lower[k] === upper[k]) ? DISAGREEMENT : ROUNDING;
    return needed - bound > share * Math.max(size, Math.abs(needed)) ? conflict : undefined;
  }

  /** Mends the broken bounds one by one. */
  async feasibility(): Promise<Feasibility> {
    const { system, simplex } = this;
    const { values, sizes, broken, allowances } = simplex;
    this.checked = undefined;
    simplex.refresh();
    for (let attempt = 0; attempt < 2 * ATTEMPTS; attempt++) {
      if (attempt > 0) await simplex.rebuild();
      const wasBroken = broken.some((way) => way !== 0);
      for (let k = 0; k < broken.length; k++) {
        if (broken[k] === 0) continue;
        await simplex.climb(k, broken[k]);
        if (broken[k] === 0) continue;
        const conflict = this.conflictOf(k, broken[k]);
        if (conflict) return { status: "empty", conflict };
        allowances[k] = 2 * DISAGREEMENT;
      }
      if (wasBroken) simplex.refresh();
      if (broken.every((way) => way === 0) && isFeasible(system, values, sizes)) {
        this.checked = { lower: system.lower.slice(), upper: system.upper.slice() };
        return { status: "feasible", point: values.slice() };
      }
    }
    return { status: "unknown" };
  }

  private get isChecked(): boolean {
    const { checked, system } = this;
    return checked?.lower.every((low, k) => low === system.lower[k] && checked.upper[k] === system.upper[k]) === true;
  }

  /** How large sign·quantity can be. */
  async maximise(quantity: number, sign: number): Promise<Maximum> {
    const { simplex } = this;
    let best: Maximum = { bound: Infinity, size: 0, premises: [], isSettled: false };
    if (!this.isChecked && (await this.feasibility()).status !== "feasible") return best;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const end = await simplex.climb(quantity, sign);
      const proof = this.proofOf(quantity, sign);
      const found = await this.feasibility();
      if (proof.bound < best.bound) best = { ...best, ...proof };
      if (found.status !== "feasible") break;
      const { point } = found;
      const gap = best.bound - sign * point[quantity];
      const isEndless = end === "endless" && attempt > 0 && best.bound === Infinity;
      best = { ...best, point, isSettled: isEndless || gap <= REACHED * Math.max(best.size, simplex.sizes[quantity]) };
      if (best.isSettled) break;
      await simplex.rebuild();
      this.checked = undefined;
      if ((await this.feasibility()).status !== "feasible") break;
    }
    return best;
  }
}
