export { type DesignOptions, type DesignResult, design } from "./api/design.js";
export { type MeasureOptions, type MeasureResult, measure } from "./api/measure.js";
export { type SampleOptions, type SampleResult, sample } from "./api/sample.js";
export { type SelectOptions, type SelectResult, select } from "./api/select.js";
export { CancelledError, ImpossibleError, InputError, NotFoundError, SpacefillError } from "./base/errors.js";
export type { Progress } from "./base/job.js";
export { parseProblem } from "./problem/parse.js";
export type { Problem, Row } from "./problem/types.js";
