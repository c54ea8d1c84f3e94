// The samplers that `method` can name. Flags, option checks and the page's menu come from this list.
import type { GivenFor } from "../base/option.js";
import { comined } from "./comined/comined.js";
import { lhs } from "./hypercube.js";
import { scmc } from "./scmc/scmc.js";
import type { Sampler } from "./search.js";

const BUILT_IN = [comined, scmc, lhs] as const;

export const SAMPLERS: Sampler[] = [...BUILT_IN];

export type SamplerName = (typeof BUILT_IN)[number]["name"];

export type SamplerOptions = GivenFor<typeof BUILT_IN>;
