/** How a margin g is read. `Tight` is an inequality that may have no interior, so steps aim at g = 0 and not inside. */
export const enum RuleKind { Inequality, Equality, Tight, Ignored }
