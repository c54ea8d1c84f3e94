// A stated model in its region: the columns that can be told apart there, and their moments.
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { countsOf, indicesUpTo, indicesWhere, Points } from "../base/points.js";
import { listed } from "../base/words.js";
import { addMultiple } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Variable } from "../problem/variables.js";
import { Coding, type Product, productsOf } from "./coding.js";
import { endsOf, levelsOf, nodesOf, pointsAlong } from "./factors.js";
import { gramOf, Span, submatrix } from "./gram.js";
import { modelError, nameOf, type Term, tooManyTerms } from "./terms.js";

/**
 * A column follows from those before it if less than this share of its mean square is left. Shares that are written
 * with three decimals leave a little of the last ingredient, and then up to so many times as much of its products.
 */
const DEPENDENT = { exactly: 1e-11, roundedNumber: 1e-5, itsProducts: 100 };
/** Moments are summed over so many points at a time. */
const CHUNK = 2048;

/** Columns that are tested together: a term's, or the linear ones of a mixture. */
export interface Effect {
  name: string;
  axes: number[];
  columns: number[];
}

export interface LinearModel {
  coding: Coding;
  /** The first is the constant. */
  products: Product[];
  effects: Effect[];
  /** The means of the products of its columns over the region. */
  moments: Points;
  /** Of each column, the mean square that those before it leave. */
  novelties: number[];
  /** The terms that the region cannot tell from the others. */
  dropped: string[];
  /** For each axis, its highest power. */
  degrees: number[];
  /** The model matrix. */
  rowsAt(values: Points): Points;
}

/** What is known of a region. Only the `ruled` axes of its points are read. */
export interface Surveyed {
  ruled: readonly number[];
  /** Points that stand for it, and others that reach its ends. */
  reference: Points;
  outermost: Points;
}

function codingFor(job: Job, compiled: CompiledProblem, { ruled, reference, outermost }: Surveyed): Coding {
  const { cube } = compiled;
  const values = cube.values(reference.concat(outermost));
  return new Coding(job.core, cube.variables, (axis) => {
    const along = (coordinates: number[]) => cube.values(pointsAlong(cube, axis, coordinates)).column(axis);
    if (!ruled.includes(axis)) return along(levelsOf(compiled, axis));
    if (!cube.variables[axis].distribution) return values.column(axis);
    const [low, high] = along(endsOf(cube, axis));
    return values.column(axis).map((value) => Math.min(Math.max(value, low), high));
  });
}

/** Every product of one code of each of the term's variables. A power is of the number alone. */
export function productsFor({ codes }: Coding, term: Term): Product[] {
  let products: Product[] = [[]];
  for (const [axis, power] of countsOf(term)) {
    const own = power > 1 ? [Array(power).fill(codes[axis].at(-1))] : codes[axis].map((code) => [code]);
    products = products.flatMap((product) => own.map((more) => [...product, ...more]));
    if (products.length > LIMITS.modelTerms) throw tooManyTerms();
  }
  return products;
}

/** The factors are independent, so the mean of a product is the product of their own means. */
async function momentsOf(job: Job, compiled: CompiledProblem, coding: Coding, products: Product[], region: Surveyed) {
  const { cube } = compiled;
  const size = products.length;
  const moments = new Points(size, size, new Float64Array(size * size).fill(1));
  const free = indicesWhere(cube.dimension, (axis) => !region.ruled.includes(axis));
  for (const axes of [region.ruled, ...free.map((axis) => [axis])]) {
    const own = products.map((product) => product.filter((code) => axes.includes(coding.axes[code])));
    const parts = new Map(own.map((part) => [part.join(), part]));
    if (parts.size === 1) continue;
    const points = axes === region.ruled ? region.reference : pointsAlong(cube, axes[0], nodesOf(compiled, axes[0]));
    const means = new Points(parts.size, parts.size);
    for (let first = 0; first < points.count; first += CHUNK) {
      const rows = productsOf(coding.of(cube.values(points.slice(first, first + CHUNK))), [...parts.values()]);
      addMultiple(means.data, gramOf(job.core, rows).data, 1 / points.count);
      await job.pause();
    }
    const keys = [...parts.keys()];
    const places = own.map((part) => keys.indexOf(part.join()));
    const { data } = submatrix(means, places);
    for (let at = 0; at < data.length; at++) moments.data[at] *= data[at];
  }
  return moments;
}

/** `variables` lend their names. */
export async function modelOver(
  job: Job,
  compiled: CompiledProblem,
  terms: readonly Term[],
  region: Surveyed,
  variables: readonly Variable[] = compiled.cube.variables,
): Promise<LinearModel> {
  const coding = codingFor(job, compiled, region);
  const ofTerms = terms.map((term) => productsFor(coding, term));
  const all = [[], ...ofTerms.flat()];
  if (all.length > LIMITS.modelTerms) throw tooManyTerms();
  const moments = await momentsOf(job, compiled, coding, all, region);

  const span = new Span(moments);
  const novelties = [span.offer(0, 0)];
  const dropped: string[] = [];
  let effects: Effect[] = [];
  let [next, share] = [1, DEPENDENT.exactly];
  for (const [t, term] of terms.entries()) {
    const isNumber = term.length === 1 && !variables[term[0]].levels && ofTerms[t].length === 1;
    const columns: number[] = [];
    for (const end = next + ofTerms[t].length; next < end; next++) {
      const square = moments.row(next)[next];
      const least = square * (isNumber ? DEPENDENT.roundedNumber : share);
      const left = span.offer(next, least);
      if (left > least) columns.push(novelties.push(left) - 1);
      else if (isNumber && square > 0) share = Math.max(share, (DEPENDENT.itsProducts * left) / square);
    }
    const name = nameOf(term, variables);
    const parts = columns.length === 0 && isNumber ? span.partsOf(next - 1) : [];
    const tied = effects.filter((effect) => effect.columns.some((column) => parts.includes(span.columns[column])));
    if (columns.length > 0) effects.push({ name, axes: [...new Set(term)], columns });
    else if (tied.length === 0) dropped.push(name);
    else {
      const axes = [...tied.flatMap((effect) => effect.axes), ...term];
      const names = axes.map((axis) => variables[axis].name);
      const joint = { name: listed(names), axes, columns: tied.flatMap((effect) => effect.columns) };
      effects = effects.flatMap((effect) => (effect === tied[0] ? joint : tied.includes(effect) ? [] : effect));
    }
  }
  if (effects.length === 0) throw modelError("no term of `model` varies over the region");
  const products = span.columns.map((column) => all[column]);
  return {
    coding,
    products,
    effects,
    moments: submatrix(moments, span.columns),
    novelties,
    dropped,
    degrees: indicesUpTo(variables.length).map((axis) =>
      Math.max(...terms.map((term) => term.filter((own) => own === axis).length)),
    ),
    rowsAt: (values) => productsOf(coding.of(values), products),
  };
}
