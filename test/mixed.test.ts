import fc from "fast-check";
import { expect, test } from "vitest";
import { Field } from "../bindings/records.js";
import { Points } from "../src/base/points.js";
import { Random } from "../src/base/random.js";
import { design, measure } from "../src/index.js";
import { UnitCube } from "../src/problem/cube.js";
import { readVariables } from "../src/problem/variables.js";
import { cores } from "./support/cores.js";
import { checkedDesign, column, load, tally } from "./support/helpers.js";
import { breaches, expectBlocks, expectDigits, expectPromises } from "./support/promises.js";

const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const each = (count, spec) => Object.fromEntries(names(count).map((name) => [name, spec]));
const spread = (counts) => Math.max(...counts.values()) - Math.min(...counts.values());

/** A problem of every kind of variable and rule, built so that `known` is feasible. */
function problemAround(seed, moreKinds = []) {
  const random = new Random(seed);
  const pick = (choices) => choices[random.below(choices.length)];
  const kinds = [
    () => [[-2, 5], pick([-2, 0.37, 4.1])],
    () => [{ min: 0.001, max: 10, log: true }, pick([0.02, 3])],
    () => [{ min: -3, max: 9, integer: true }, random.below(13) - 3],
    () => [{ min: 1, max: 1000, integer: true, log: true }, pick([1, 40])],
    () => [{ min: 0.1, max: 2, step: 0.1 }, (1 + random.below(20)) / 10],
    () => [{ values: [0, 0.5, 2, 7] }, pick([0, 0.5, 7])],
    () => [{ min: 1, max: 3, optional: true }, pick([0, 1.5])],
    () => [{ min: 0.5, max: 3, step: 0.5, optional: true }, pick([0, 2.5])],
    () => [2.5, 2.5],
    ...moreKinds.map((kind) => () => kind),
  ];
  const made = names(2 + random.below(5)).map((name) => [name, ...pick(kinds)()]);
  const variables = { ...Object.fromEntries(made.map(([name, spec]) => [name, spec])), k: { levels: ["a", "b", "c"] } };
  const known = { ...Object.fromEntries(made.map(([name, , value]) => [name, value])), k: pick(["a", "b", "c"]) };

  const comparison = () => {
    const [[a, , x], [b, , y], [c, , z]] = [pick(made), pick(made), pick(made)];
    const [formula, value] = pick([
      [`${a} + 2*${b} - ${c}`, x + 2 * y - z],
      [`${a} + ${b} + ${c}`, x + y + z],
      [`${a}*${b} + ${c}`, x * y + z],
      [`${a}^2 + ${b}^2`, x * x + y * y],
      [`count(${a}, ${b}, ${c})`, [x, y, z].filter(Boolean).length],
      [`if(k == "a", ${a}, ${b})`, known.k === "a" ? x : y],
    ]);
    const exact = Number(value.toFixed(9));
    return pick([
      `${formula} <= ${exact + 0.25}`,
      `${formula} > ${exact - 0.75}`,
      `not ${formula} > ${exact + 1.25}`,
      `${formula} == ${exact}`,
    ]);
  };
  const rule = () =>
    pick([
      comparison,
      comparison,
      () => `k != "${known.k}" or ${comparison()}`,
      () => `${comparison()} or ${comparison()} and k == "b"`,
    ])();
  return {
    problem: { variables, constraints: Array.from({ length: 1 + random.below(3) }, rule) },
    known,
    n: pick([1, 4, 12]),
  };
}

const DISTRIBUTED = [
  [{ distribution: "normal", mean: 1, sd: 2 }, 0.37],
  [{ distribution: "lognormal", mean: 2, sd: 1, optional: true }, 1.5],
  [{ distribution: "gamma", shape: 2, scale: 2, integer: true }, 3],
  [{ distribution: "triangular", min: 0, mode: 1, max: 4, step: 0.5 }, 2.5],
];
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

test.each([
  [8, 0.01],
  [3, 0.00001],
  [20, 0.05],
])("%s amounts in steps of %s add up exactly", async (count, step) => {
  const problem = {
    variables: each(count, { min: 0, max: 1, step }),
    constraints: [`${names(count).join(" + ")} == 1`],
  };
  const { rows, summary } = await checkedDesign(problem, { n: 30 });
  for (const row of rows)
    expect(Object.values(row).reduce((total, share) => total + Math.round(share / step), 0)).toBe(Math.round(1 / step));
  expect(summary.measures.maximin).toBeGreaterThan(0.1);
});

test("a mixture of at most four of twenty ingredients uses them all", async () => {
  const all = names(20).join(", ");
  const problem = {
    variables: each(20, { min: 0.05, max: 0.8, optional: true }),
    constraints: [`sum(${all}) == 1`, `count(${all}) <= 4`],
  };
  const { rows } = await checkedDesign(problem, { n: 40, effort: "standard" });
  const uses = names(20).map((name) => column(rows, name).filter(Boolean).length);
  expect([Math.min(...uses) >= 7, Math.max(...uses) <= 9]).toEqual([true, true]);
});

test("steps that only just reach a limit are allowed, and a strict limit refuses them", async () => {
  const variables = each(2, { min: 0.1, max: 0.2, step: 0.1 });
  await checkedDesign({ variables, constraints: ["x1 + x2 <= 0.3"] }, { n: 3 });
  await expect(design({ variables, constraints: ["x1 + x2 > 0.3"] }, { n: 2 })).rejects.toThrow("only 1 feasible row");
});

test.each(["maxpro", "maximin", "minimax", "ard"])(
  "under %s, free variables repeat no value while another is unused",
  async (criterion) => {
    const variables = {
      k: { levels: ["a", "b", "c", "d", "e"] },
      size: { values: [1, 2, 3, 50, 99] },
      count: { min: 1, max: 30, integer: true },
      x: [0, 1],
    };
    const { rows } = await checkedDesign({ variables }, { n: 23, criterion });
    for (const name of ["k", "size"])
      expect([tally(column(rows, name)).size, spread(tally(column(rows, name)))]).toEqual([5, 1]);
    expect(tally(column(rows, "count")).size).toBe(23);
  },
);

test("balance counts existing runs", async () => {
  const existing = [0.1, 0.5, 0.9].map((x) => ({ k: "a", x }));
  const { rows } = await checkedDesign(
    { variables: { k: { levels: ["a", "b", "c"] }, x: [0, 1] } },
    { n: 6, existing },
  );
  expect(Object.fromEntries(tally(column(rows, "k")))).toEqual({ b: 3, c: 3 });
});

test.each([
  [{ levels: ["off", "on"] }, 'switch == "on" or power == 0', "off"],
  [{ min: 0, max: 1, integer: true }, "power <= 5*switch", 0],
])("a setting that forces another to 0 still gets its share: %j", async (spec, constraint, off) => {
  const { rows, summary } = await checkedDesign(
    { variables: { switch: spec, power: [0, 5], x: [0, 1] }, constraints: [constraint] },
    { n: 20 },
  );
  expect(rows.filter((row) => row.switch === off && row.power === 0).length).toBeGreaterThanOrEqual(8);
  expect(summary.measures.maxpro).toBeLessThan(100);
});

test("a level that leaves another variable little room still gets its share", async () => {
  const problem = {
    variables: { k: { levels: ["a", "b"] }, x: [0, 1], y: [0, 1] },
    constraints: ['k == "a" or x^2 + y^2 <= 0.0001'],
  };
  expect(tally(column((await checkedDesign(problem, { n: 12 })).rows, "k")).get("b")).toBeGreaterThanOrEqual(4);
});

test("an integer on a log scale is spread over the decades", async () => {
  const { rows } = await checkedDesign(
    { variables: { size: { min: 1, max: 1e8, integer: true, log: true }, x: [0, 1] } },
    { n: 24 },
  );
  expect(tally(column(rows, "size").map((size) => Math.min(7, Math.floor(Math.log10(size))))).size).toBe(8);
});

test("a grid with no feasible cell is proved empty", async () => {
  const problem = { variables: each(2, { min: 0, max: 9, integer: true }), constraints: ["2*x1 + 2*x2 == 7"] };
  await expect(design(problem, { n: 1 })).rejects.toMatchObject({ code: "impossible" });
});

test("a discrete coordinate that is held at a bound equals the one snapped there, so repeats are recognised", () => {
  for (let max = 2; max < 200; max++) {
    const variables = {
      a: { min: 1, max, integer: true },
      b: { min: 1, max, step: 0.5, optional: true },
      c: { min: 1, max, integer: true, log: true, optional: true },
    };
    const cube = new UnitCube(cores[0], readVariables(cores[0], variables));
    const ends = Points.of(
      3,
      [Field.Lower, Field.Upper].map((end) => [0, 1, 2].map((axis) => cube.field(axis, end))),
    );
    expect(cube.snapped(ends)).toEqual(ends);
  }
});

test.each(["solvent-rules", "absent-or-in-range"])(
  "minimax covers %s better than the criteria that look only at pairs",
  async (name) => {
    for (const seed of [1, 2, 3]) {
      const fill = async (criterion) => {
        const { rows } = await checkedDesign(load(name), { n: 30, criterion, seed });
        return (await measure(load(name), rows, { projections: [1], seed: 9 })).measures.fill;
      };
      expect(await fill("minimax")).toBeLessThan(Math.min(await fill("maximin"), await fill("maxpro")));
    }
  },
);
