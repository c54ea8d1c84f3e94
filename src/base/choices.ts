// Apart from the checks that use them, so that the command's help loads nothing heavy.
export const EFFORTS = ["none", "quick", "standard", "thorough"] as const;
export const SCALES = ["region", "bounds", "units"] as const;
export const ORDERS = ["progressive", "random"] as const;
export const EXPLORE_METHODS = ["auto", "greedy", "ei", "two-phase"] as const;
export const OUTPUT_SCALES = ["range", "sd", "none"] as const;
export const EXECUTORS = ["local", "slurm"] as const;
