/** Sizes beyond which input is refused. docs/limits.md lists them for users. */
export const LIMITS = {
  variables: 500,
  /** Columns that `select` spreads over. */
  columns: 5000,
  constraints: 2000,
  /** Entries of `let`, and of `outputs`. */
  namedValues: 2000,
  /** Entries of one `values` or `levels` list. */
  listLength: 1000,
  /** Values of one stepped variable; beyond this, neighbouring cells cannot be told apart. */
  gridCells: 1e12,
  formulaLength: 20_000,
  formulaNesting: 100,
  problemBytes: 2 ** 20,
  yamlAliases: 1000,
  tableBytes: 500 * 2 ** 20,
  unpackedWorkbookBytes: 256 * 2 ** 20,
  /** Rows times columns of a sheet's used range. */
  sheetCells: 30_000_000,
  /** Columns of a stated model, with the constant and each contrast of a category. */
  modelTerms: 600,
  designRows: 100_000,
  /** Runs with a result that `fit` takes: its time grows with their cube. */
  fittedRuns: 3000,
  sampleRows: 1_000_000,
} as const;
