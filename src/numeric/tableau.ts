import type { LinearSystem } from "./certificates.js";

/** A difference below this share of what it was taken from is rounding error. Dropping it keeps zeros zero. */
const CANCELLED = 1e-12;
/** More passes of scaling change little. */
const SCALING_PASSES = 8;

/** The nearest power of 2, by which scaling is exact. */
function powerOfTwo(value: number): number {
  if (!(value > 1e-150 && value < 1e150)) return 1;
  let power = 1;
  while (power * Math.SQRT2 < value) power *= 2;
  while (power > value * Math.SQRT2) power /= 2;
  return power;
}

/** A unit for each quantity, in which the coefficients are as near 1 as geometric scaling gets them (Tomlin 1975). */
function unitsOf({ variables, rows }: LinearSystem): Float64Array {
  const units = new Float64Array(variables + rows.length).fill(1);
  const [least, most] = [new Float64Array(variables), new Float64Array(variables)];
  for (let pass = 0; pass <= SCALING_PASSES; pass++) {
    least.fill(Infinity);
    most.fill(0);
    for (const [i, { columns, values }] of rows.entries()) {
      let low = Infinity;
      let high = 0;
      for (let at = 0; at < columns.length; at++) {
        const size = Math.abs(values[at]) * units[columns[at]];
        low = Math.min(low, size);
        high = Math.max(high, size);
      }
      const unit = pass < SCALING_PASSES ? Math.sqrt(low) * Math.sqrt(high) : high;
      units[variables + i] = unit;
      for (let at = 0; at < columns.length; at++) {
        least[columns[at]] = Math.min(least[columns[at]], Math.abs(values[at]) / unit);
        most[columns[at]] = Math.max(most[columns[at]], Math.abs(values[at]) / unit);
      }
    }
    for (let j = 0; j < variables && pass < SCALING_PASSES; j++)
      if (most[j] > 0) units[j] = 1 / (Math.sqrt(least[j]) * Math.sqrt(most[j]));
  }
  return units.map(powerOfTwo);
}

/** The basic quantities of a linear system as multiples of the others, each in its unit: a row for each basic one. */
export class Tableau {
  readonly width: number;
  readonly height: number;
  readonly units: Float64Array;
  readonly entries: Float64Array;
  /** The quantity of each row, and of each column. */
  readonly basic: Int32Array;
  readonly nonbasic: Int32Array;
  /** Each quantity's row, or −1 − its column. */
  readonly places: Int32Array;
  /** Each column's sum of squares. */
  readonly squares: Float64Array;
  /** The pivots since the entries were the system's own, each of which adds rounding error. */
  age = 0;
  /** The entries that have been gone over. */
  work = 0;
  private readonly filled: Int32Array;

  constructor(private readonly system: LinearSystem) {
    this.width = system.variables;
    this.height = system.rows.length;
    this.units = unitsOf(system);
    this.entries = new Float64Array(this.width * this.height);
    this.basic = new Int32Array(this.height);
    this.nonbasic = new Int32Array(this.width);
    this.places = new Int32Array(this.width + this.height);
    this.squares = new Float64Array(this.width);
    this.filled = new Int32Array(this.width);
    this.reset();
  }

  private reset(): void {
    const { width, units, entries, squares } = this;
    entries.fill(0);
    squares.fill(0);
    for (let j = 0; j < width; j++) {
      this.nonbasic[j] = j;
      this.places[j] = -1 - j;
    }
    for (const [i, { columns, values }] of this.system.rows.entries()) {
      this.basic[i] = width + i;
      this.places[width + i] = i;
      for (let at = 0; at < columns.length; at++) {
        const entry = (values[at] * units[columns[at]]) / units[width + i];
        entries[i * width + columns[at]] = entry;
        squares[columns[at]] += entry * entry;
      }
    }
  }

  /** The row's quantity and the column's change places. */
  pivot(row: number, column: number): void {
    const { width, height, entries, squares, filled, basic, nonbasic, places } = this;
    const top = row * width;
    const inverse = 1 / entries[top + column];
    let count = 0;
    for (let j = 0; j < width; j++) {
      const old = entries[top + j];
      if (old === 0 || j === column) continue;
      entries[top + j] = -old * inverse;
      squares[j] += old * old * (inverse * inverse - 1);
      filled[count++] = j;
    }
    entries[top + column] = inverse;
    squares[column] = inverse * inverse;
    for (let i = 0, first = 0; i < height; i++, first += width) {
      const factor = entries[first + column];
      if (factor === 0 || i === row) continue;
      for (let at = 0; at < count; at++) {
        const j = filled[at];
        const old = entries[first + j];
        const entry = old + factor * entries[top + j];
        entries[first + j] = Math.abs(entry) > CANCELLED * Math.abs(old) ? entry : 0;
        squares[j] += entry * entry - old * old;
      }
      entries[first + column] = factor * inverse;
      squares[column] += factor * inverse * factor * inverse;
      this.work += count;
    }
    [basic[row], nonbasic[column]] = [nonbasic[column], basic[row]];
    places[basic[row]] = row;
    places[nonbasic[column]] = -1 - column;
    this.work += 4 * (width + height);
    this.age++;
  }

  /** Works out the same basis afresh, and yields after each pivot. What would make it singular is left out. */
  *rebuild(smallestPivot: number): Generator<void> {
    const { width, entries } = this;
    const entering = this.basic.filter((k) => k < width).sort();
    const leaving = new Set(Array.from(this.nonbasic.filter((k) => k >= width).sort(), (k) => k - width));
    this.reset();
    for (const column of entering) {
      let best = -1;
      let largest = smallestPivot;
      for (const row of leaving) {
        if (Math.abs(entries[row * width + column]) <= largest) continue;
        best = row;
        largest = Math.abs(entries[row * width + column]);
      }
      if (leaving.delete(best)) yield this.pivot(best, column);
    }
    this.age = 0;
  }
}
