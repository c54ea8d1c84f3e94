// What columns of values add to the constant, and how far two sets of columns go together.
import { dot, sum } from "../base/points.js";
import { extendBasis } from "../numeric/gram-schmidt.js";
import { lengthOf } from "../numeric/vectors.js";

/** A term of which less than this share is left by the terms before it follows from them. */
const DEPENDENT = 1e-7;

/** Adds what is new in a term to an orthonormal basis, and tells whether anything was. The constant is always in the model. */
export function addTerm(basis: Float64Array[], term: Float64Array): boolean {
  const mean = sum(term) / term.length;
  const centred = term.map((value) => value - mean);
  const varies = lengthOf(centred) > 1e-12 * Math.abs(mean) * Math.sqrt(term.length);
  return varies && extendBasis(basis, centred, DEPENDENT) > 0;
}

/** An orthonormal basis of what these terms add to the constant. */
export function contrastsOf(terms: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const term of terms) addTerm(basis, term);
  return basis;
}

/** The share of the smaller of two such spans that lies in the other. */
export const overlap = (a: Float64Array[], b: Float64Array[]): number =>
  sum(a.flatMap((x) => b.map((y) => dot(x, y) * dot(x, y)))) / (Math.min(a.length, b.length) || 1);
