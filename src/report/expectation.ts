// The expected error in plain words, for the command, the report and the page.
import type { ExpectedErrors } from "../design/expected-error.js";

export const EXPECTED_ERROR = {
  key: "imse",
  title: "Expected error",
  meaning: "typical error of a model fitted to the runs, as a share of the output's deviation",
};

/** Within this factor, the difference is less than that between two random designs. */
const ALIKE = 1.05;

export function expectationText({ imse, randomImse }: ExpectedErrors): string | undefined {
  if (!imse || !randomImse) return undefined;
  const ratio = imse / randomImse;
  const compared =
    ratio < 1 / ALIKE
      ? `${Math.min(Math.round(100 * (1 - ratio)), 99)}% less error than`
      : ratio <= ALIKE
        ? "about the same error as"
        : ratio < 2
          ? `${Math.round(100 * (ratio - 1))}% more error than`
          : `${Number(ratio.toPrecision(2))} times as much error as`;
  return `Expect a model fitted to these runs to have ${compared} one fitted to as many random runs.`;
}
