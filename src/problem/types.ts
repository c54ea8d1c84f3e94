import type { FamilyName, Parameter } from "./distributions/families.js";

/** A variable with all that can be said about it. docs/problem-files.md has the rules. */
export interface VariableSpec extends Partial<Record<Parameter, number>> {
  /** A missing bound is derived from the linear constraints. */
  min?: number;
  max?: number;
  /** Spread the values over decades. */
  log?: boolean;
  /** Spread the values in probability. Its parameters, such as `mean` and `sd`, stand beside it; `min` and `max` truncate. */
  distribution?: FamilyName;
  integer?: boolean;
  /** Allow only min, min + step, and so on. */
  step?: number;
  /** Allow only these numbers. */
  values?: readonly number[];
  /** Unordered choices, which rows give as text. */
  levels?: readonly (string | number | boolean)[];
  /** Allow exactly 0 as well. */
  optional?: boolean;
  /** The variable exists only where this condition holds. Elsewhere it is null in rows, and 0 in formulas. */
  when?: string;
  /** Scales the variable's part in distances; 0 leaves it out. The default is 1. */
  weight?: number;
  unit?: string;
  description?: string;
}

/** Each variable is `[min, max]`, a fixed number, or a full description. */
export type Variables = Readonly<Record<string, readonly number[] | number | VariableSpec>>;

type ValueOf<Spec> = Spec extends { levels: readonly (infer Level extends string | number | boolean)[] }
  ? `${Level}`
  : number;

type CellOf<Spec> = Spec extends { when: string } ? ValueOf<Spec> | null : ValueOf<Spec>;

/** One run's settings, by name. A variable with `when` may be null, which the type shows if it knows the variables. */
export type Row<V extends Variables = Variables> = string extends keyof V
  ? Record<string, number | string>
  : { -readonly [Name in keyof V]: CellOf<V[Name]> };

type Numbers = number | ArrayLike<number>;

/** Gives one number or several, the same count each time. NaN means infeasible. */
export type ConstraintFunction<V extends Variables = Variables> = (row: Row<V>) => Numbers | Promise<Numbers>;

/** A formula; a function whose numbers must be ≤ 0; or, as `{ zero }`, one whose numbers must be 0. */
export type Constraint<V extends Variables = Variables> =
  string | ConstraintFunction<V> | { zero: ConstraintFunction<V> };

/** An output with all that can be said about it. */
export interface OutputSpec {
  /** Without one, a simulator or a laboratory measures the output. It may use those that are measured. */
  formula?: string | number;
  /** The values that are possible, with null for an open end. What is wanted is a constraint. */
  range?: readonly (number | null)[];
  /** The standard deviation of a measurement, if it is known: a number, or the name of a column of the runs. */
  noise?: number | string;
  goal?: "maximize" | "minimize";
  /** The value to come as near to as possible. */
  target?: number;
  /** How much its goal or target counts. */
  weight?: number;
  /** With "%", a table's 81% is read as 81. */
  unit?: string;
  description?: string;
}

type Quantity<V extends Variables> = string | number | ((row: Row<V>) => number | Promise<number>);

/** What a problem file holds. In code, constraints, the density and outputs may be functions too. */
export interface Problem<V extends Variables = Variables, Output extends string = string> {
  $schema?: string;
  /** The format's version: 1. */
  version?: number;
  name?: string;
  description?: string;
  variables: V;
  /** Named values. Each may use the variables and the ones before it. */
  let?: Readonly<Record<string, string | number>>;
  constraints?: readonly Constraint<NoInfer<V>>[];
  /** The logarithm of a density, up to a constant: more points go where it is high. */
  logDensity?: Quantity<NoInfer<V>>;
  /** Quantities that are added to each row, and those that are measured. A list names outputs that are all measured. */
  outputs?: Readonly<Record<Output, Quantity<NoInfer<V>> | OutputSpec>> | readonly string[];
}
