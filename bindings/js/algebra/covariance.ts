import { type Matrix, type Pairing, Part, Weight } from "../../records.js";
import { decayOf, FARTHEST } from "./decay.js";

/** Fills four rows of scratch, as long as those of b, with g, r², the additive part and m for point i of a. */
function gather({ a, b, numbers, scratch }: Pairing, i: number, first: number): void {
  const { entries, columns, stride } = b;
  const bend = numbers[Part.Bend];
  const isRough = numbers[Part.Exponential] > 0;
  scratch.fill(0, 0, 4 * stride);
  for (let c = 0, at = Part.Count; c < a.rows; c++, at += Weight.Count) {
    const x = a.entries[c * a.stride + i];
    const lever = numbers[at + Weight.Trend] * x;
    const height = numbers[at + Weight.Additive];
    const rate = numbers[at + Weight.Rate];
    const from = c * stride;
    if (lever !== 0 || rate > 0) {
      for (let j = first, gain = 5 * rate; j < columns; j++) {
        const y = entries[from + j];
        scratch[j] += lever * y;
        scratch[stride + j] += gain * ((y - x) * (y - x));
      }
    }
    if (height > 0 || (isRough && rate > 0)) {
      for (let j = first, root = Math.sqrt(rate); j < columns; j++) {
        const gap = entries[from + j] - x;
        scratch[2 * stride + j] += height / (1 + bend * (gap * gap));
        scratch[3 * stride + j] += root * Math.abs(gap);
      }
    }
  }
}

const decayed = (x: number): number => decayOf(x < FARTHEST ? x : FARTHEST);

export function covariances({ entries, rows, columns, stride }: Matrix, pairing: Pairing): void {
  const { numbers, scratch } = pairing;
  const [linear, quadratic, gaussian, matern, exponential] = numbers;
  for (let i = 0; i < rows; i++) {
    const first = pairing.a.entries === pairing.b.entries ? i : 0;
    gather(pairing, i, first);
    for (let j = first; j < columns; j++) {
      const g = scratch[j];
      const r = Math.min(Math.sqrt(scratch[stride + j]), FARTHEST);
      let k = scratch[2 * stride + j] + g * (linear + quadratic * g);
      if (exponential > 0) k += exponential * decayed(scratch[3 * stride + j]);
      if (matern > 0) k += matern * ((1 + r * (1 + r * (1 / 3))) * decayOf(r));
      entries[i * stride + j] = gaussian > 0 ? k + gaussian * decayed(scratch[stride + j] * (1 / 6)) : k;
    }
  }
}

export function covarianceSlopes({ entries, rows, stride }: Matrix, pairing: Pairing, slopes: Float64Array): void {
  const { a: points, numbers, scratch } = pairing;
  const [linear, quadratic, gaussian, matern, exponential, bend] = numbers;
  for (let i = 0; i < rows; i++) {
    entries[i * stride + i] /= 2;
    gather(pairing, i, i);
    for (let j = i; j < rows; j++) {
      const e = entries[i * stride + j];
      const g = scratch[j];
      const r = Math.min(Math.sqrt(scratch[stride + j]), FARTHEST);
      const smooth = gaussian * e * decayed(scratch[stride + j] * (1 / 6));
      const rougher = matern * e * decayOf(r);
      const rough = exponential > 0 ? exponential * e * decayed(scratch[3 * stride + j]) : 0;
      slopes[Part.Linear] += linear * e * g;
      slopes[Part.Quadratic] += quadratic * e * g * g;
      slopes[Part.Gaussian] += smooth;
      slopes[Part.Matern] += rougher * (1 + r * (1 + r * (1 / 3)));
      slopes[Part.Exponential] += rough;
      scratch[j] = e * (linear + 2 * quadratic * g);
      scratch[stride + j] = smooth + rougher * (1 + r);
      scratch[3 * stride + j] = rough;
    }
    for (let c = 0, at = Part.Count; c < points.rows; c++, at += Weight.Count) {
      const x = points.entries[c * stride + i];
      const height = numbers[at + Weight.Additive];
      const rate = numbers[at + Weight.Rate];
      let byTrend = 0;
      let bySquare = 0;
      let byGap = 0;
      let byHeight = 0;
      let byBend = 0;
      for (let j = i; j < rows; j++) {
        const y = points.entries[c * stride + j];
        const square = (y - x) * (y - x);
        const bell = 1 / (1 + bend * square);
        const term = entries[i * stride + j] * bell;
        byTrend += scratch[j] * y;
        bySquare += scratch[stride + j] * square;
        byGap += scratch[3 * stride + j] * Math.abs(y - x);
        byHeight += term;
        byBend += term * bell * square;
      }
      slopes[at + Weight.Trend] += numbers[at + Weight.Trend] * x * byTrend;
      slopes[at + Weight.Additive] += height * byHeight;
      slopes[at + Weight.Rate] -= (5 / 6) * rate * bySquare + (Math.sqrt(rate) / 2) * byGap;
      slopes[Part.Bend] -= height * bend * byBend;
    }
  }
}
