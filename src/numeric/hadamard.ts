// Square matrices with orthogonal columns: conference matrices, with 0 on the diagonal and ±1 elsewhere, and Hadamard's, of ±1 alone.
import { indicesUpTo } from "../base/points.js";

type Square = number[][];

/** The prime of which a number is a power, if there is one. */
export function primeUnder(power: number): number | undefined {
  let [prime, rest] = [2, power];
  while (prime < power && power % prime > 0) prime++;
  while (rest > 1 && rest % prime === 0) rest /= prime;
  return power > 1 && rest === 1 ? prime : undefined;
}

/** a + factor·b, where the digits of a number in a prime's base are a vector modulo that prime. */
export function addDigits(prime: number, a: number, b: number, factor = 1): number {
  let total = 0;
  for (let place = 1; place <= a || place <= b; place *= prime)
    total += place * ((Math.floor(a / place) + factor * Math.floor(b / place)) % prime);
  return total;
}

/** The squares of the field with so many elements: the even powers of x, modulo a polynomial that lets x reach every element. */
function squaresOf(prime: number, size: number): Set<number> {
  const top = size / prime;
  for (let remainder = 1; ; remainder++) {
    const powers = new Set<number>();
    for (let power = 1; power > 0 && !powers.has(power); ) {
      powers.add(power);
      power = addDigits(prime, (power % top) * prime, remainder, Math.floor(power / top));
    }
    if (powers.size === size - 1) return new Set([...powers].filter((_, exponent) => exponent % 2 === 0));
  }
}

const squareOf = (order: number, entry: (i: number, j: number) => number): Square =>
  indicesUpTo(order).map((i) => indicesUpTo(order).map((j) => entry(i, j) + 0));

/** Four blocks, each of which is the matrix times a sign, plus a multiple of the identity. */
const doubled = (half: Square, signs: number[], diagonals: number[]): Square =>
  squareOf(2 * half.length, (i, j) => {
    const block = 2 * Math.floor(i / half.length) + Math.floor(j / half.length);
    const [row, column] = [i % half.length, j % half.length];
    return signs[block] * half[row][column] + diagonals[block] * Number(row === column);
  });

/** Paley's (1933). It is antisymmetric if its order is a multiple of 4, and otherwise symmetric. */
function paley(order: number): Square | undefined {
  const prime = primeUnder(order - 1);
  if (!prime || prime === 2) return undefined;
  const squares = squaresOf(prime, order - 1);
  return squareOf(order, (i, j) => {
    if (i === j) return 0;
    if (i === 0 || j === 0) return j === 0 && order % 4 === 0 ? -1 : 1;
    return squares.has(addDigits(prime, i - 1, j - 1, prime - 1)) ? 1 : -1;
  });
}

export function conferenceMatrix(order: number): Square | undefined {
  const own = paley(order);
  const half = own || order % 8 > 0 ? undefined : conferenceMatrix(order / 2);
  return half ? doubled(half, [1, 1, 1, -1], [0, 1, -1, 0]) : own;
}

/** By Paley's two constructions and Sylvester's doubling, which give every multiple of 4 below 92. Its first column is all 1. */
export function hadamardMatrix(order: number): Square | undefined {
  if (order === 2) return doubled([[1]], [1, 1, 1, -1], [0, 0, 0, 0]);
  if (order < 2 || order % 4 > 0) return undefined;
  const [own, symmetric, half] = [paley(order), order % 8 === 4 && paley(order / 2), hadamardMatrix(order / 2)];
  const found =
    own?.map((row, i) => row.with(i, 1)) ??
    (symmetric
      ? doubled(symmetric, [1, 1, 1, -1], [1, -1, -1, -1])
      : half && doubled(half, [1, 1, 1, -1], [0, 0, 0, 0]));
  return found?.map((row) => row.map((entry) => entry * row[0]));
}
