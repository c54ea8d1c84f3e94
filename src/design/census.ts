// How many of a design's runs each level and each branch has.
import type { Points } from "../base/points.js";
import type { Choice } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";

export interface Census {
  /** For each switch, the runs with each of its values. A value that no feasible point has is left out unless it is a level. */
  switches: { name: string; values: { value: string; runs: number }[] }[];
  /** Each branch's value of every switch that applies in it. Branches with no runs are listed if there are few. */
  branches: { values: Record<string, string>; runs: number }[];
}

/** With more branches in the region than this, those with no runs say little. */
const MOST_BRANCHES = 40;

/** `values` are those of the runs, and `reference` has points of the region. */
export function censusOf({ branches }: CompiledProblem, values: Points, reference: Points): Census {
  const [ofRuns, ofRegion] = [branches.choicesOfValues(values), branches.choicesOf(reference)];
  // A variable that is active or not, and has values too, is one switch to a reader.
  const shown = [...branches.switches.entries()].filter(
    ([, own]) =>
      !branches.switches.some(
        ({ axis, numbers, blank }) =>
          !own.numbers && axis === own.axis && axis >= 0 && (numbers || (blank >= 0 && own.kind === "activity")),
      ),
  );
  const switches = shown.map(([k, { name, labels, kind, blank }]) => {
    const possible = new Set(ofRegion.map((choice) => choice[k]));
    const tallies = labels.map((value) => ({ value, runs: 0 }));
    for (const choice of ofRuns) if (choice[k] >= 0) tallies[choice[k]].runs++;
    return {
      name,
      values: tallies.filter(
        ({ runs }, value) => runs > 0 || possible.has(value) || (kind === "level" && value !== blank),
      ),
    };
  });

  // Which ingredients a run has does not make a branch; how many does.
  const telling = shown.filter(([, { counter }]) => !counter);
  const keyOf = (choice: Choice) => String(telling.map(([k]) => choice[k]));
  const feasible = new Map(ofRegion.map((choice) => [keyOf(choice), { choice, runs: 0 }]));
  const all = feasible.size <= MOST_BRANCHES ? feasible : new Map<string, { choice: Choice; runs: number }>();
  for (const choice of ofRuns) all.set(keyOf(choice), { choice, runs: (all.get(keyOf(choice))?.runs ?? 0) + 1 });
  const inOrder = [...all.values()].sort((a, b) => telling.map(([k]) => a.choice[k] - b.choice[k]).find(Boolean) ?? 0);
  const named = (choice: Choice) =>
    Object.fromEntries(
      telling.flatMap(([k, { name, labels, blank }]) =>
        choice[k] < 0 || choice[k] === blank ? [] : [[name, labels[choice[k]]]],
      ),
    );
  return {
    switches,
    branches: telling.length === 0 ? [] : inOrder.map(({ choice, runs }) => ({ values: named(choice), runs })),
  };
}
