import type { Job } from "../../base/job.js";
import { extremes, Points } from "../../base/points.js";
import { circularCorrelator } from "../../numeric/fourier.js";

function primeFactors(number: number): number[] {
  const factors: number[] = [];
  let rest = number;
  for (let divisor = 2; divisor * divisor <= rest; divisor++) {
    if (rest % divisor === 0) factors.push(divisor);
    while (rest % divisor === 0) rest /= divisor;
  }
  return rest > 1 ? [...factors, rest] : factors;
}

export function largestPrime(limit: number): number {
  let prime = Math.max(limit, 2);
  while (primeFactors(prime)[0] !== prime) prime--;
  return prime;
}

function primitiveRoot(prime: number): number {
  const power = (base: number, exponent: number): number => {
    if (exponent === 0) return 1;
    const half = power((base * base) % prime, exponent >> 1);
    return exponent & 1 ? (half * base) % prime : half;
  };
  const factors = primeFactors(prime - 1);
  let root = 2;
  while (factors.some((factor) => power(root, (prime - 1) / factor) === 1)) root++;
  return root;
}

/**
 * The generating vector of a rank-1 lattice with a prime number of points, built component by component
 * with the kernel 2π²(x² − x + 1/6) and product weights 1/dimension. Ordered by powers of a primitive root,
 * the errors of all choices for a component are one circular correlation (Nuyens and Cools 2006).
 */
export async function generatingVector(job: Job, size: number, dimension: number): Promise<number[]> {
  if (size < 5) return Array(dimension).fill(1);
  // z and size − z are equally good, so half of the powers will do.
  const half = (size - 1) / 2;
  const root = primitiveRoot(size);
  const choices = new Float64Array(half);
  for (let i = 0, power = 1; i < half; i++, power = (power * root) % size) choices[i] = Math.min(power, size - power);
  const kernel = choices.map((z) => (2 * Math.PI * Math.PI * ((z / size) * (z / size - 1) + 1 / 6)) / dimension);
  const correlate = circularCorrelator(job.core, kernel);

  const vector = [1];
  const products = kernel.map((value) => 1 + value);
  while (vector.length < dimension) {
    const errors = correlate(products);
    const [least, greatest] = extremes(errors);
    // Exact ties are common, and rounding must not decide them.
    let best = errors.indexOf(least);
    for (let i = 0; i < half; i++)
      if (errors[i] <= least + 1e-13 * (greatest - least) && choices[i] > choices[best]) best = i;
    vector.push(choices[best]);
    for (let i = 0; i < half; i++) products[i] *= 1 + kernel[(i + best) % half];
    await job.pause();
  }
  return vector;
}

/** Point j = 1..size is ((z·j mod size) + 1/2)/size. */
export function latticePoints(size: number, vector: readonly number[]): Points {
  const points = new Points(vector.length, size);
  for (const [axis, z] of vector.entries()) {
    for (let j = 0, cell = z % size; j < size; j++, cell = (cell + z) % size)
      points.data[j * vector.length + axis] = (cell + 0.5) / size;
  }
  return points;
}

/** The least distance between the points of a lattice in the unit cube, taken round its faces. */
export function latticeSpacing({ count, dimension, data }: Points): number {
  let least = Infinity;
  for (let j = 0; j < count - 1; j++) {
    let squared = 0;
    for (let at = j * dimension; at < (j + 1) * dimension; at++) {
      const gap = Math.min(data[at] - 0.5 / count, 1 - data[at] + 0.5 / count);
      squared += gap * gap;
    }
    least = Math.min(least, squared);
  }
  return Math.sqrt(least);
}
