// What `method` can name: a sampler, whose points are chosen from greedily, or a construction.
import type { GivenFor, Listed } from "../base/option.js";
import { concad } from "../optimise/concad/index.js";
import type { Construction } from "../optimise/start/construction.js";
import { fff } from "../optimise/start/ward.js";
import { SAMPLERS, type SamplerName, type SamplerOptions } from "../sample/list.js";
import type { Sampler } from "../sample/search.js";

const CONSTRUCTIONS = [concad, fff] as const;

/** How the first design is made. docs/methods.md describes each. */
export type Method = SamplerName | (typeof CONSTRUCTIONS)[number]["name"];

export type MethodOptions = SamplerOptions & GivenFor<typeof CONSTRUCTIONS>;

export const allMethods = (): Listed[] => [...SAMPLERS, ...CONSTRUCTIONS];

/** At most one of the two is given, and for `auto` neither. */
export const methodNamed = (name?: string): { sampler?: Sampler; construction?: Construction } => ({
  sampler: SAMPLERS.find((sampler) => sampler.name === name),
  construction: CONSTRUCTIONS.find((construction) => construction.name === name),
});
