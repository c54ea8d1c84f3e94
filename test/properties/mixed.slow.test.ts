import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { design } from "../../src/index.js";
import { tally } from "../support/helpers.js";
import { breaches, expectBlocks, expectDigits, expectPromises } from "../support/promises.js";
import { DISTRIBUTED, problemAround } from "./problems.js";

const inTurn = (seed, choices) => choices[seed % choices.length];

test.each([
  ["", [], () => ({})],
  [", with latin", [], (seed) => ({ latin: true, criterion: inTurn(seed, ["imse", "maximin", "maxpro"]) })],
  [
    ", with distributions",
    DISTRIBUTED,
    (seed) => ({ latin: seed % 3 === 0, criterion: inTurn(seed, ["imse", "maximin"]) }),
  ],
  [", in units", [], () => ({ scale: "units" })],
])(
  "a random mixed problem gives a valid design or a true error%s",
  async (variant, moreKinds, optionsFor) => {
    const outcomes = [];
    const property = fc.asyncProperty(fc.nat(), async (seed) => {
      const { problem, known, n } = problemAround(seed, moreKinds);
      const options = optionsFor(seed);
      for (const spec of options.scale ? Object.values(problem.variables) : []) if (spec.log) spec.log = false;
      const context = JSON.stringify({ problem, known, n, options });
      expect(breaches(problem, known, { tight: true }), context).toEqual([]);
      const result = await design(problem, { n, effort: "quick", ...options }).catch((error) => error);
      outcomes.push(result.code ?? "design");
      expect(result.summary?.warnings.join() ?? "", context).not.toMatch(new RegExp(`has k = [^;]*\\b${known.k}\\b`));
      if (result.rows) return expectPromises(problem, result.rows, n, { tight: true });
      // The region is not empty, so an error may only say that too few rows exist or were found.
      expect(result.message, context).toMatch(/^(only \d+ feasible rows? exists?,|found (only|no))/);
      const found = Number(/only (\d+)/.exec(result.message)?.[1] ?? 0);
      expect(found, context).toBeGreaterThanOrEqual(result.code === "impossible" ? 1 : 0);
      expect(found, context).toBeLessThan(n);
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.RUNS ?? (variant ? 12 : 60)),
      endOnFailure: true,
    });
    expect(tally(outcomes).get("design")).toBeGreaterThan((variant ? 0.7 : 0.85) * outcomes.length);
  },
  600_000,
);

test("so it does in blocks, with held or given values, rounded and in either order", async () => {
  const outcomes = [];
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const { problem, known } = problemAround(seed);
    const random = new Random(seed, 1);
    const pick = (choices) => choices[random.below(choices.length)];
    const plain = await design(problem, { n: 8, effort: "none" }).catch(() => undefined);
    if (!plain) return;
    const some = [pick(Object.keys(known)), pick(["k", "x1"])];
    // These values are those of feasible rows, so each can be completed.
    const given = plain.rows
      .slice(0, 6)
      .map((row, id) => ({ id, ...Object.fromEntries(some.map((name) => [name, row[name]])) }));
    const options = {
      n: 6,
      ...pick([{ blocks: 2 }, { blocks: 4 }, { blocks: 3, hold: some.slice(1) }, { given }, { given, blocks: 2 }]),
      digits: pick([undefined, 3, 5]),
      order: pick([undefined, "random"]),
      criterion: pick(["auto", "maxpro", "maximin"]),
      existing: pick([undefined, plain.rows.slice(6)]),
    };
    const context = JSON.stringify({ problem, options });
    const result = await design(problem, { ...options, effort: pick(["none", "quick"]) }).catch((error) => error);
    outcomes.push(result.code ?? "design");
    if (!result.rows) {
      const excuses = [options.digits && "allow more `digits`", options.hold && "leave room|no variable to vary"];
      expect(result.message, context).toMatch(new RegExp(excuses.filter(Boolean).join("|") || "^$"));
      return;
    }
    const { rows, summary } = result;
    expectPromises(problem, [...rows, ...(options.existing ?? [])], 6 + (options.existing?.length ?? 0), {
      tight: true,
    });
    if (options.blocks) expectBlocks(rows, options.blocks, options.hold);
    if (options.given)
      expect(
        rows.toSorted((a, b) => a.id - b.id),
        context,
      ).toMatchObject(given);
    const chosen = Object.keys(known).filter((name) => !(options.given && some.includes(name)));
    if (options.digits)
      expectDigits(
        rows.map((row) => chosen.map((name) => row[name])),
        options.digits,
      );
    expect(summary.warnings.join(), context).not.toContain("`digits`");
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 25),
    endOnFailure: true,
  });
  expect(tally(outcomes).get("design")).toBeGreaterThan(0.7 * outcomes.length);
}, 600_000);
