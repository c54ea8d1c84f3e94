// A stated model in its region: the columns that can be told apart there, and their moments.
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { countsOf, indicesUpTo, indicesWhere, Points } from "../base/points.js";
import { addMultiple } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Variable } from "../problem/variables.js";
import { Coding, type Product, productsOf } from "./coding.js";
import { type Effect, effectsOf } from "./effects.js";
import { endsOf, levelsOf, nodesOf, pointsAlong } from "./factors.js";
import { gramOf, submatrix } from "./gram.js";
import { modelError, nameOf, type Term, tooManyTerms } from "./terms.js";

/** Moments are summed over so many points at a time. */
const CHUNK = 2048;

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

function codingFor(
  job: Job,
  compiled: CompiledProblem,
  { ruled, reference, outermost }: Surveyed,
  ingredients: readonly number[],
): Coding {
  const { cube } = compiled;
  const values = cube.values(reference.concat(outermost));
  return new Coding(job.core, cube.variables, ingredients, (axis) => {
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
  const sorted = async (some: readonly Term[], ingredients: readonly number[]) => {
    const coding = codingFor(job, compiled, region, ingredients);
    const ofTerms = some.map((term) => productsFor(coding, term));
    const all = [[], ...ofTerms.flat()];
    if (all.length > LIMITS.modelTerms) throw tooManyTerms();
    const moments = await momentsOf(job, compiled, coding, all, region);
    const stated = some.map((term, t) => {
      const size = ofTerms[t].length;
      const isNumber = term.length === 1 && size === 1 && !variables[term[0]].levels;
      const joins = isNumber || term.filter((axis) => ingredients.includes(axis)).length === 1;
      return { name: nameOf(term, variables), term, size, isNumber, joins };
    });
    const { kept, ...found } = effectsOf(stated, moments);
    return { ...found, coding, products: kept.map((column) => all[column]), moments: submatrix(moments, kept) };
  };
  // Three or more numbers that an equality ties are a mixture.
  const tied = await sorted(
    region.ruled.filter((axis) => terms.some((term) => term.includes(axis))).map((axis) => [axis]),
    [],
  );
  const model = await sorted(
    terms,
    tied.effects.flatMap(({ axes }) => (axes.length > 2 ? axes : [])),
  );
  const { coding, products, effects } = model;
  if (effects.length === 0) throw modelError("no term of `model` varies over the region");
  return {
    ...model,
    degrees: indicesUpTo(variables.length).map((axis) =>
      Math.max(...terms.map((term) => term.filter((own) => own === axis).length)),
    ),
    rowsAt: (values) => productsOf(coding.of(values), products),
  };
}
