// The primal simplex method with bounds on every quantity, on a dense tableau. Nothing that it finds is proved.
import { clamp } from "../base/points.js";
import { Random } from "../base/random.js";
import { type LinearSystem, ROUNDING, remainderOf, sizeAt, valueAt } from "./certificates.js";
import { Tableau } from "./tableau.js";

/** In the tableau's units: smaller entries may be rounding error, so they are no pivots, and no reason to move. */
const [SMALLEST_PIVOT, SMALLEST_GAIN] = [1e-9, 1e-11];
/** A smaller pivot is taken only from a tableau that has just been rebuilt, since an old one has larger errors. */
const SAFE_PIVOT = 1e-6;
/** As a share of the largest. A value that should be 0 can be made of nothing but rounding errors. */
const LEAST_SIZE = 1e-15;
/** After so many pivots that go nowhere, chance has a say in the next, which breaks any cycle. */
const STALLED = 50;
/** For each quantity, the pivots that one climb may take. It needs less than one as a rule. */
const MOST_PIVOTS = 30;
/** The tableau is rebuilt after so many pivots, or after four times as many as rebuilding takes. */
const OLD_AGE = 200;
/** A few milliseconds. */
const WORK_BETWEEN_PAUSES = 2e6;

export class Simplex {
  readonly tableau: Tableau;
  /** Each quantity's value. One that is not basic may lie anywhere within its bounds, and starts as near 0 as it can. */
  readonly values: Float64Array;
  /** The size of the terms that make up each value. Tolerances are shares of it, so loose bounds cost no precision. */
  readonly sizes: Float64Array;
  /** How far a quantity may be out of bounds besides rounding, as a share of its size. */
  readonly allowances: Float64Array;
  /** The way back for each quantity that is out of bounds; 0 for the others. A broken bound stops no move. */
  readonly broken: Int8Array;
  private random?: Random;
  private pausedAt = 0;

  constructor(
    private readonly system: LinearSystem,
    private readonly pause: () => Promise<void>,
  ) {
    const count = system.lower.length;
    this.tableau = new Tableau(system);
    this.values = new Float64Array(count);
    this.sizes = new Float64Array(count);
    this.allowances = new Float64Array(count);
    this.broken = new Int8Array(count);
  }

  private get isPauseDue(): boolean {
    if (this.tableau.work < this.pausedAt + WORK_BETWEEN_PAUSES) return false;
    this.pausedAt = this.tableau.work;
    return true;
  }

  private wayBack(k: number): number {
    const slack = (ROUNDING + this.allowances[k]) * this.sizes[k];
    return this.values[k] < this.system.lower[k] - slack ? 1 : this.values[k] > this.system.upper[k] + slack ? -1 : 0;
  }

  /** Works the basic values out from the others, and corrects them twice by the system's own rows. */
  refresh(): void {
    const { values, sizes, tableau } = this;
    const { rows, lower, upper } = this.system;
    const { width, height, entries, basic, nonbasic, units } = tableau;
    const parts = new Float64Array(width);
    for (const k of nonbasic) values[k] = clamp(values[k], lower[k], upper[k]);
    for (const k of basic) values[k] = 0;
    for (let pass = 0; pass < 3; pass++) {
      const missed: number[] = [];
      for (let j = 0; j < width; j++) {
        const k = nonbasic[j];
        parts[j] = k < width ? 0 : (values[k] - valueAt(rows[k - width], values)) / units[k];
        if (parts[j] !== 0) missed.push(j);
      }
      for (let i = 0; i < height; i++) {
        if (basic[i] >= width) continue;
        let change = 0;
        for (let at = 0; at < missed.length; at++) change += entries[i * width + missed[at]] * parts[missed[at]];
        values[basic[i]] += change * units[basic[i]];
      }
    }
    let floor = 0;
    for (let j = 0; j < width; j++) {
      const k = nonbasic[j];
      sizes[k] = k < width ? Math.abs(values[k]) : sizeAt(rows[k - width], values);
      parts[j] = sizes[k] / units[k];
      floor = Math.max(floor, LEAST_SIZE * parts[j]);
    }
    for (let i = 0; i < height; i++) {
      const k = basic[i];
      if (k >= width) continue;
      let size = floor;
      for (let j = 0; j < width; j++) size += Math.abs(entries[i * width + j]) * parts[j];
      sizes[k] = Math.max(size * units[k], Math.abs(values[k]));
    }
    this.broken.fill(0);
    for (const k of basic) {
      if (k >= width) {
        values[k] = valueAt(rows[k - width], values);
        sizes[k] = sizeAt(rows[k - width], sizes);
      }
      this.broken[k] = this.wayBack(k);
    }
    tableau.work += 4 * width * Math.min(width, height) + 8 * height;
  }

  async rebuild(): Promise<void> {
    for (const _ of this.tableau.rebuild(SMALLEST_PIVOT / 1000)) if (this.isPauseDue) await this.pause();
    this.refresh();
  }

  /** The column whose edge raises sign·quantity most steeply (Goldfarb and Reid 1977), or −1. */
  private entering(quantity: number, sign: number, chance?: Random): number {
    const { width, entries, nonbasic, places, squares } = this.tableau;
    const { lower, upper } = this.system;
    const canMove = (k: number, way: number) => (way > 0 ? this.values[k] < upper[k] : this.values[k] > lower[k]);
    const row = places[quantity];
    if (row < 0) return canMove(quantity, sign) ? -1 - row : -1;
    let best = -1;
    let steepest = 0;
    for (let j = 0; j < width; j++) {
      const gain = sign * entries[row * width + j];
      if (Math.abs(gain) <= SMALLEST_GAIN || !canMove(nonbasic[j], gain)) continue;
      const slope = ((gain * gain) / (1 + Math.abs(squares[j]))) * (chance ? 0.01 + chance.next() : 1);
      if (slope <= steepest) continue;
      best = j;
      steepest = slope;
    }
    return best;
  }

  /** The bound that stops a basic quantity on its way. */
  private stopOf(k: number, way: number, target: number): number {
    const { lower, upper } = this.system;
    if (this.broken[k] * way < 0) return way * Infinity;
    return way > 0 === (k === target && this.broken[k] !== 0) ? lower[k] : upper[k];
  }

  /**
   * Moves a column's quantity until a bound stops it. Of bounds that are met at once, within rounding, that with the
   * largest pivot counts (Harris 1973).
   */
  private move(
    column: number,
    way: number,
    target: number,
    chance?: Random,
  ): "moved" | "stalled" | "endless" | "unsafe" {
    const { values, sizes, broken, tableau } = this;
    const { width, height, entries, basic, units } = tableau;
    const mover = tableau.nonbasic[column];
    const end = (way > 0 ? this.system.upper : this.system.lower)[mover];
    let length = Math.abs(end - values[mover]) / units[mover];
    let longest = Infinity;
    for (let i = 0; i < height; i++) {
      const rate = way * entries[i * width + column];
      const k = basic[i];
      if (Math.abs(rate) <= (k === target ? 0 : SMALLEST_PIVOT)) continue;
      const room = Math.max(Math.sign(rate) * (this.stopOf(k, rate, target) - values[k]), 0);
      longest = Math.min(longest, (room + (ROUNDING / 2) * sizes[k]) / Math.abs(rate * units[k]));
    }
    let row = -1;
    for (let i = 0, largest = 0, isStopped = longest < length; isStopped && i < height; i++) {
      const rate = way * entries[i * width + column];
      const k = basic[i];
      if (Math.abs(rate) <= (k === target ? 0 : SMALLEST_PIVOT)) continue;
      const room = Math.max(Math.sign(rate) * (this.stopOf(k, rate, target) - values[k]), 0);
      const reach = room / Math.abs(rate * units[k]);
      if (reach > longest) continue;
      const size = Math.abs(rate) * (chance ? 0.1 + chance.next() : 1);
      if (size > largest) [row, largest, length] = [i, size, reach];
    }
    if (!(length < Infinity)) return "endless";
    if (row >= 0 && tableau.age > 0 && Math.abs(entries[row * width + column]) < SAFE_PIVOT) return "unsafe";

    const leaver = row < 0 ? mover : basic[row];
    const stop = row < 0 ? end : this.stopOf(leaver, way * entries[row * width + column], target);
    const isProgress = Math.abs(stop - values[leaver]) > ROUNDING * sizes[leaver] && length > 0;
    for (let i = 0; i < height && length > 0; i++) {
      const k = basic[i];
      const change = way * length * entries[i * width + column] * units[k];
      values[k] += change;
      sizes[k] = Math.max(sizes[k], Math.abs(change));
      if (broken[k] !== 0) broken[k] = this.wayBack(k);
    }
    values[mover] += way * length * units[mover];
    sizes[mover] = Math.max(sizes[mover], length * units[mover]);
    values[leaver] = stop;
    broken[leaver] = 0;
    tableau.work += 4 * height + width;
    if (row >= 0) tableau.pivot(row, column);
    return isProgress ? "moved" : "stalled";
  }

  /** Raises sign·quantity as far as the unbroken bounds let it, or if its own is broken, until that is mended. */
  async climb(quantity: number, sign: number): Promise<"top" | "endless" | "lost"> {
    const { tableau, broken } = this;
    const { width, height, entries, places } = tableau;
    const isMending = broken[quantity] !== 0;
    if (this.isPauseDue) await this.pause();
    for (let pivots = 0, stalled = 0; pivots < MOST_PIVOTS * (width + height); pivots++) {
      if (isMending && broken[quantity] === 0) return "top";
      if (stalled > STALLED) this.random ??= new Random(0);
      const chance = stalled > STALLED ? this.random : undefined;
      const column = this.entering(quantity, sign, chance);
      if (column < 0) return "top";
      const way = places[quantity] < 0 ? sign : Math.sign(sign * entries[places[quantity] * width + column]);
      const outcome = this.move(column, way, quantity, chance);
      if (outcome === "endless") return outcome;
      stalled = outcome === "moved" ? 0 : stalled + 1;
      if (outcome === "unsafe" || tableau.age > Math.max(OLD_AGE, 4 * Math.min(width, height))) await this.rebuild();
      if (this.isPauseDue) await this.pause();
    }
    return "lost";
  }

  /** The multiples of the rows that make up sign·quantity in this basis, corrected once by the system's own rows. */
  multipliers(quantity: number, sign: number): Float64Array {
    const { width, height, entries, basic, nonbasic, places, units } = this.tableau;
    const multipliers = new Float64Array(height);
    const add = (row: number, weight: number) => {
      for (let j = 0; j < width && weight !== 0; j++) {
        const k = nonbasic[j];
        if (k >= width) multipliers[k - width] += (weight * units[basic[row]] * entries[row * width + j]) / units[k];
      }
    };
    if (places[quantity] < 0) {
      if (quantity >= width) multipliers[quantity - width] = sign;
      return multipliers;
    }
    add(places[quantity], sign);
    const { weights } = remainderOf(this.system, quantity, sign, multipliers);
    for (let j = 0; j < width; j++) if (places[j] >= 0) add(places[j], weights[j]);
    return multipliers;
  }
}
