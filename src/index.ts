export { type DesignOptions, type DesignResult, type DesignSummary, design, type Stage } from "./api/design.js";
export { type ExploreOptions, type ExploreResult, explore } from "./api/explore.js";
export { createExplorer, type Explorer, type ExplorerOptions } from "./api/explorer.js";
export { type FitOptions, type FitResult, fit } from "./api/fit.js";
export { type LookupOptions, type LookupResult, lookup } from "./api/lookup.js";
export { type MeasureOptions, type MeasureResult, measure } from "./api/measure.js";
export { type PredictOptions, type PredictResult, predict } from "./api/predict.js";
export { type RecommendOptions, type RecommendResult, recommend } from "./api/recommend.js";
export { type RunOptions, type RunResult, run } from "./api/run.js";
export { type SampleOptions, type SampleResult, sample } from "./api/sample.js";
export { type SelectOptions, type SelectResult, type SelectSummary, select } from "./api/select.js";
export type { Summary } from "./api/summary.js";
export {
  CancelledError,
  type Conflict,
  ImpossibleError,
  InputError,
  NotFoundError,
  type Place,
  SpacefillError,
} from "./base/errors.js";
export type { Budget, JobOptions, Progress } from "./base/job.js";
export type { RunRecord } from "./base/run-record.js";
export type { Criterion } from "./criteria/list.js";
export type { Measures } from "./criteria/measures.js";
export type { Method } from "./design/methods.js";
export type { ModelMeasures } from "./design/model-measures.js";
export type { Effort } from "./design/request.js";
export type { KnownRun } from "./explore/options.js";
export type { OutputScale } from "./explore/scaling.js";
export type { Findings } from "./fit/findings.js";
export type { SavedModel } from "./fit/saved.js";
export type { ProjectionMeasures } from "./measure/projections.js";
export { parseProblem } from "./problem/parse.js";
export type { Constraint, ConstraintFunction, Problem, Row, VariableSpec, Variables } from "./problem/types.js";
export type { Rounding, Violation } from "./problem/violations.js";
export type { RunRow, SimulationOptions } from "./runs/context.js";
export type { RunTally } from "./runs/evaluator.js";
export type { Scale } from "./sample/survey.js";
