// A variable's `distribution`, checked and tabulated.
import type { Core } from "../../../bindings/core.js";
import { listed } from "../../base/words.js";
import type { VariableSpec } from "../types.js";
import { FAMILIES, type Law, PARAMETERS, type Parameter, type Reader } from "./families.js";
import { massBetween, Quantiles, withTailsCut } from "./quantiles.js";

type Fail = (cause: string, key?: string) => Error;

function readerOf(name: string, spec: VariableSpec, fail: Fail): Reader {
  const number = (key: Parameter, otherwise?: number): number => {
    const value = spec[key] ?? otherwise;
    if (value === undefined) throw fail(`${name} has a ${spec.distribution} distribution, so it needs ${key}`);
    return value;
  };
  const checked = (key: Parameter, holds: (value: number) => boolean, demand: string): number => {
    if (!holds(number(key))) throw fail(`${key} of ${name} must be ${demand}, got ${number(key)}`, key);
    return number(key);
  };
  return {
    min: spec.min,
    max: spec.max,
    has: (key) => spec[key] !== undefined,
    number,
    positive: (key) => checked(key, (value) => value > 0, "above 0"),
    within: (key, least, most) => checked(key, (value) => value >= least && value <= most, `from ${least} to ${most}`),
    fail: (cause, key) => fail(`${name} ${cause}`, key),
  };
}

/** The distribution and the range that it fills; undefined if the variable has none. */
export function readDistribution(core: Core, name: string, spec: VariableSpec, fail: Fail) {
  const family = spec.distribution && FAMILIES[spec.distribution];
  const own: readonly string[] = family?.parameters ?? [];
  const stray = Object.keys(PARAMETERS).find((key) => spec[key as Parameter] !== undefined && !own.includes(key));
  if (stray && !family) throw fail(`${name} has ${stray}, so it needs a distribution`, stray);
  if (stray) throw fail(`a ${spec.distribution} distribution has no ${stray}; it takes ${listed(own)}`, stray);
  if (!family) return undefined;
  const clash = (["log", "values", "levels"] as const).find((key) => spec[key]);
  if (clash) throw fail(`${name} cannot have both distribution and ${clash}`, clash);

  const law: Law = family.law(core, readerOf(name, spec, fail));
  const { min = -Infinity, max = Infinity } = spec;
  if (min > max) throw fail(`min of ${name} (${min}) is above its max (${max})`);
  const half = (spec.step ?? Number(spec.integer === true)) / 2;
  const [low, high] = [Math.max(min - half, law.lower), Math.min(max + half, law.upper)];
  if (!(low < high && massBetween(law, low, high) > 1e-200))
    throw fail(`the distribution of ${name} has no probability between its min and its max`);
  const cut = withTailsCut(law, low, high);
  // On a grid, values that are all but impossible could not be told apart.
  const from = half === 0 && (law.isClosed || (min > -Infinity && min >= law.lower)) ? low : cut[0];
  const to = half === 0 && (law.isClosed || max < Infinity) ? high : cut[1];
  if (!(from < to && to - from < Infinity)) throw fail(`the distribution of ${name} is too narrow or too wide`);
  return {
    distribution: new Quantiles(law, from, to),
    min: Math.max(min, from - half, law.lower),
    max: Math.min(max, to + half, law.upper),
  };
}
