// `fit` on results as they really come. The tables of files/ are made up, so their truth is known.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { fit, parseProblem, predict } from "../../src/index.js";
import { readTable } from "../../src/table/formats.js";
import { readRuns } from "../../src/table/problem-columns.js";
import { box, errorOf, mean, runsOf } from "./fit.support.js";

const cube = { variables: box("a", "b", "c", "d"), outputs: ["y"] };
const withOutput = (y) => ({ ...cube, outputs: { y } });
/** With noise of 1, thirty clean runs of it give an error of about 0.65. */
const truth = ({ a, b, c }) => 20 + 50 * a - 60 * (b - 0.6) ** 2 + 15 * a * c;

async function fitFile(file, problem = cube) {
  const table = await readTable(readFileSync(`test/fit/files/${file}`), { file });
  const result = await fit(problem, readRuns(table, problem, { outputs: ["y"] }));
  return { ...result, ...result.outputs.y, text: result.outputs.y.words.join("\n") };
}

describe("outliers", () => {
  test("a lost decimal point is named with what was expected, and does no harm", async () => {
    const result = await fitFile("typo.csv");
    expect(result.outliers).toEqual([
      { index: 11, observed: 682, expected: expect.closeTo(68, -0.6), probability: expect.closeTo(1) },
    ]);
    expect(result.text).toMatch(/row 13 of typo.csv: it has 682 where about 6\d/);
    expect(await errorOf(result, cube, truth)).toBeLessThan(0.8);
  });

  test.each([[[1000]], [[-1]], [[0.1, 10]]])(
    "results that are %j times too large are found, and no others",
    async (factors) => {
      const runs = await runsOf(cube, 36, (row) => 100 + truth(row), { noise: 1, seed: 3 });
      for (const [k, factor] of factors.entries()) runs[5 + k].y *= factor;
      const result = await fit(cube, runs);
      expect(result.outputs.y.outliers.map(({ index }) => index)).toEqual(factors.map((_, k) => 5 + k));
      expect(await errorOf(result, cube, (row) => 100 + truth(row))).toBeLessThan(1.2);
    },
  );

  test.each([
    ["step", ({ a, b }) => b + 3 * (a > 0.85), { a: 0.97, b: 0.5 }],
    ["peak", ({ a, b }) => a + b + 5 * Math.exp(-30 * ((a - 0.5) ** 2 + (b - 0.5) ** 2)), { a: 0.5, b: 0.5 }],
  ])("a %s without noise is no outlier", async (_, f, top) => {
    const square = { variables: box("a", "b"), outputs: ["y"] };
    const { outputs, predict: at } = await fit(square, await runsOf(square, 50, f));
    expect(outputs.y.outliers).toEqual([]);
    expect(at([top])[0].y / f(top)).toBeCloseTo(1, 0.3);
  });

  test("a run at the very edge of a cliff is seldom taken for one", async () => {
    const square = { variables: box("a", "b"), outputs: ["y"] };
    let named = 0;
    for (let seed = 1; seed <= 12; seed++) {
      const runs = await runsOf(square, 50, ({ a, b }) => b + 3 * (a > 0.85), { seed });
      named += (await fit(square, runs)).outputs.y.outliers.length;
    }
    expect(named).toBeLessThan(2);
  });

  test("a slip on a slope is named in spite of blocks, and where replicates contradict it", async () => {
    const square = { variables: box("a", "b"), outputs: ["y"] };
    const inBlocks = (
      await runsOf(square, 40, ({ a, b }, i) => 2 * a + b + 20 * (i % 2) - 10 * (i === 7), { noise: 0.1 })
    ).map((run, i) => ({ ...run, block: i % 2 }));
    const waves = Array.from({ length: 84 }, (_, i) => ({
      a: (i >> 2) / 20,
      y: Math.sin(0.45 * (i >> 2)) + 0.01 * Math.sin(i * i) + 0.7 * (i === 29),
    }));
    const named = async (problem, runs) => (await fit(problem, runs)).outputs.y.outliers.map(({ index }) => index);
    expect(await named(square, inBlocks)).toEqual([7]);
    expect(await named({ variables: box("a"), outputs: ["y"] }, waves)).toEqual([29]);
  });

  test("a slip that only some of the models believe is named one way or the other, and spoils no figure", async () => {
    const problem = { variables: { t: [20, 80], c: [1, 20], p: [4, 9] }, outputs: ["y"] };
    const columns = {
      t: [23.04, 39.73, 48.07, 78.77, 25.65, 71.29, 50.61, 56.11, 30.59, 59.74, 66.76, 74.86, 44.11, 35.56],
      c: [6.71, 18.3, 14.09, 19.23, 15.84, 12.23, 2.765, 5.12, 1.098, 16.59, 9.963, 8.574, 4.383, 11.19],
      p: [5.14, 8.169, 7.012, 8.727, 4.986, 6.729, 6.28, 7.222, 6.119, 7.819, 8.288, 4.135, 4.447, 5.722],
      y: [16.9, 24.5, 22.1, 80.7, 24.5, 74.6, 15.3, 71.4, 16.5, 78.5, 74.4, -74.4, 17.3, 21.4],
    };
    const runs = columns.y.map((y, i) => ({ t: columns.t[i], c: columns.c[i], p: columns.p[i], y }));
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const { heldOut, words } = (await fit(problem, runs, { seed })).outputs.y;
      expect(heldOut.filter(({ predicted }) => !Number.isFinite(predicted))).toEqual([]);
      expect(words).toContainEqual(expect.stringContaining("has -74.4 where"));
    }
  });

  test("the only run of a level is believed, and a prediction beside an outlier says so", async () => {
    const problem = { variables: { a: [0, 1], c: { levels: ["p", "q", "r", "s"] } }, outputs: ["y"] };
    const runs = (await runsOf(problem, 36, ({ a }) => 1 + a, { noise: 0.05 })).filter(({ c }) => c !== "s");
    runs[3].y *= 100;
    const { outputs, predict: at } = await fit(problem, [...runs, { a: 0.5, c: "s", y: 4 }]);
    expect(outputs.y.outliers.map(({ index }) => index)).toEqual([3]);
    expect(at([{ a: 0.5, c: "s" }, runs[3]])).toMatchObject([
      { y: expect.closeTo(4, 0) },
      { caution: "nearest to an outlier" },
    ]);
  });

  test("one wrong replicate is told from its fellows, among thousands", async () => {
    const random = new Random(1);
    const settings = await runsOf(cube, 30, truth);
    const runs = Array.from({ length: 3600 }, (_, i) => ({
      ...settings[i % 30],
      y: settings[i % 30].y + 6 * (random.next() - 0.5),
    }));
    runs[1234].y += 25;
    const { outliers, noise } = (await fit(cube, runs)).outputs.y;
    expect(outliers.map(({ index }) => index)).toEqual([1234]);
    expect(noise).toBeCloseTo(Math.sqrt(3), 0.7);
  });
});

describe("blocks", () => {
  test("their offsets are reported, and a variable that was held for a day cannot be told from them", async () => {
    const { blocks, confounded, text } = await fitFile("days.csv");
    expect(blocks.map(({ block, runs }) => [block, runs])).toEqual(["1", "2", "3", "4"].map((block) => [block, 8]));
    expect(confounded).toEqual([["d", "block"]]);
    expect(text).toMatch(/What matters: a \S+, b \S+ and c \S+\n.*d cannot be told from the blocks/);
  });

  test("offsets are those that were added, and are not passed off as explained", async () => {
    const offsets = [-12, 3, 9];
    const inLots = async (f) =>
      (await runsOf(cube, 30, (row, i) => f(row) + offsets[i % 3], { noise: 1 })).map((run, i) => ({
        ...run,
        lot: "pqr"[i % 3],
      }));
    const result = await fit(cube, await inLots(truth), { block: "lot" });
    expect(result.outputs.y.blocks.map(({ offset }) => offset)).toEqual(
      offsets.map((offset) => expect.closeTo(offset, -0.3)),
    );
    expect(await errorOf(result, cube, truth)).toBeLessThan(1);
    expect((await fit(cube, await inLots(() => 0), { block: "lot" })).outputs.y.quality).toBe("poor");
    await expect(fit(cube, await inLots(truth), { block: "lots" })).rejects.toThrow('did you mean "lot"');
  });
});

test("near replicates of pure noise explain nothing", async () => {
  expect(await fitFile("near-repeats.csv")).toMatchObject({ quality: "poor", importances: {} });
});

test("no prediction, nor any end of an interval, leaves the output's range", async () => {
  const { model } = await fitFile("percent-yield.csv", withOutput({ range: [0, 100] }));
  const { rows } = await predict(model, [...(await runsOf(cube, 200, truth)), { a: 3, b: -2, c: 0, d: 0 }]);
  const numbers = rows.flatMap(({ y, y_low, y_high }) => [y, y_low, y_high]);
  expect([Math.min(...numbers) >= 0, Math.max(...numbers) <= 100]).toEqual([true, true]);
});

test("a bound is used as one, on either side", async () => {
  const result = await fitFile("detection-limit.csv");
  expect(result.heldOut.filter(({ bound }) => bound === "<")).toHaveLength(13);
  // The truth is 0.012 here, so taking the bound for the result would give eight times too much.
  expect(result.predict([{ a: 0.1, b: 0.7, c: 0.5, d: 0.5 }])[0].y).toBeLessThan(0.04);
  const runs = (await runsOf(cube, 40, truth, { noise: 1 })).map((run) => ({ ...run, y: run.y > 55 ? ">55" : run.y }));
  expect(await errorOf(await fit(cube, runs), cube, truth)).toBeLessThan(1.5);
  const none = await fit(
    cube,
    runs.map((run) => ({ ...run, y: "<0.1" })),
  );
  expect([none.outputs.y.words[0], none.predict(runs)[0].y]).toEqual([
    expect.stringContaining("It is <0.1 in all 40"),
    NaN,
  ]);
});

test("known errors make rough runs count for little", async () => {
  const result = await fitFile("known-errors.csv", withOutput({ noise: "y_error" }));
  expect(await errorOf(result, cube, truth)).toBeLessThan(1);
  expect(result.outliers).toEqual([]);
  const runs = await runsOf(cube, 12, truth);
  await expect(fit(withOutput({ noise: "sd" }), runs)).rejects.toThrow("row 1: sd is the noise of y");
});

test("a variable with a distribution is modelled in its own units, and a row far from the runs says so", async () => {
  const { predict: at } = await fitFile("normal.csv", parseProblem(readFileSync("test/fit/files/normal.yaml", "utf8")));
  const [far, near] = at([
    { x: 4, z: 0 },
    { x: 0.5, z: 0 },
  ]);
  expect(far).toMatchObject({ y: expect.closeTo(4, 2), caution: "far from every run" });
  expect(near).not.toHaveProperty("caution");
});

test("a prediction where runs failed says so, and a pending run is no failure", async () => {
  const runs = (await runsOf(cube, 60, truth)).map((run) => ({
    ...run,
    y: run.a > 0.75 ? null : run.a < 0.2 ? "pending" : run.y,
  }));
  const { outputs, predict: at } = await fit(cube, runs);
  const [failed, pending] = [null, "pending"].map((cell) => runs.filter(({ y }) => y === cell));
  expect(outputs.y).toMatchObject({ failed: failed.length, pending: pending.length });
  expect(new Set(at(failed).map(({ caution }) => caution))).toEqual(new Set(["where runs have failed"]));
  expect(at(pending).map(({ caution }) => caution)).not.toContain("where runs have failed");
});

test("an ingredient's effect is that of adding it while the others keep their proportions", async () => {
  const problem = { variables: box("p", "q", "r"), constraints: ["p + q + r == 1"], outputs: ["y"] };
  const { effects, importances } = (await fit(problem, await runsOf(problem, 20, ({ p, q }) => 10 * p + 10 * q)))
    .outputs.y;
  // As y = 10·(1 − r), r has a slope of −10; and p takes the place of as much q as r, on average.
  const slopeOf = ({ values, outputs }) => (outputs.at(-1) - outputs[0]) / (values.at(-1) - values[0]);
  expect(slopeOf(effects.r)).toBeCloseTo(-10, 2);
  expect(slopeOf(effects.p)).toBeCloseTo(5, -0.3);
  expect(Object.keys(importances)[0]).toBe("r");
});

test("two variables that were changed together cannot be told apart", async () => {
  const runs = (await runsOf(cube, 25, ({ a, c }) => 10 * a + 5 * c, { noise: 0.5 })).map((run) => ({
    ...run,
    b: run.a,
  }));
  const { confounded, words } = (await fit(cube, runs)).outputs.y;
  expect(confounded).toEqual([["a", "b"]]);
  expect(words).toContainEqual(expect.stringMatching(/^What matters: c \S+$/));
});

test("levels that are alike learn from each other", async () => {
  const levels = [..."pqrstuvw"];
  const problem = { variables: { ...box("x", "z"), c: { levels } }, outputs: ["y"] };
  const f = ({ x, c }) => (levels.indexOf(c) % 2 ? 5 + 3 * Math.sin(6 * x) : -4 * x * x);
  const errors = [];
  for (const seed of [1, 2, 3, 4])
    errors.push(await errorOf(await fit(problem, await runsOf(problem, 60, f, { noise: 0.1, seed })), problem, f));
  // With all levels equally far apart it is about 0.45.
  expect(mean(errors)).toBeLessThan(0.15);
});

test("variables that act by their ratios are found to", async () => {
  const errorFrom = async (low) => {
    const problem = {
      variables: Object.fromEntries([..."abcd"].map((name) => [name, [low, low + 7]])),
      outputs: ["y"],
    };
    const log = (value) => Math.log(value - low + 1);
    const f = ({ a, b, c, d }) => log(a) + log(b) / 2 - log(c) - log(d);
    const errors = [];
    for (const seed of [1, 2, 3])
      errors.push(await errorOf(await fit(problem, await runsOf(problem, 16, f, { noise: 0.02, seed })), problem, f));
    return mean(errors);
  };
  // The same function, of variables that may be negative and so have no ratios.
  expect(await errorFrom(1)).toBeLessThan(0.6 * (await errorFrom(-1)));
});

test("a logarithm goes on smoothly just beyond the range", async () => {
  const runs = Array.from({ length: 20 }, (_, i) => ({ x: i + 1, y: Math.log(i + 1) + 0.02 * Math.sin(i * i) }));
  const [{ y }] = (await fit({ variables: { x: [1, 20] }, outputs: ["y"] }, runs)).predict([{ x: 24 }]);
  expect(y).toBeCloseTo(Math.log(24), 1);
});

test("replicates count against chance, and a variable that equals a product is said to", async () => {
  const corners = (count) => Array.from({ length: count }, (_, i) => ({ a: i & 1, b: (i >> 1) & 1, c: (i >> 2) & 1 }));
  const noisy = corners(80).map((run, i) => ({ ...run, y: 2 * run.a + run.b + Math.sin(i * i) }));
  expect((await fit({ variables: box("a", "b", "c"), outputs: ["y"] }, noisy)).outputs.y.quality).toBe("fair");
  const runs = corners(16).map(({ a, b, c }, i) => ({
    a,
    b,
    c,
    d: +(a === b),
    e: +(a === c),
    y: 2 * a - 2 * b + 16 * a * b + Math.sin(i * i) / 2,
  }));
  const { words } = (await fit({ variables: box("a", "b", "c", "d", "e"), outputs: ["y"] }, runs)).outputs.y;
  expect(words).toContainEqual(expect.stringMatching(/^These runs cannot tell [abd] with [abd] from [abd]\.$/));
});

test("an interaction in a factorial design is found, though it is small over the region", async () => {
  let found = 0;
  for (let seed = 1; seed <= 6; seed++) {
    const runs = Array.from({ length: 16 }, (_, i) => {
      const [a, b, c, d] = [0, 1, 2, 3].map((bit) => 2 * ((i >> bit) & 1) - 1);
      return { a, b, c, d, y: 50 + 5 * a + 4 * b + 3 * a * b + 1.4 * Math.sin(seed * i * i + i) };
    });
    const variables = Object.fromEntries([..."abcd"].map((name) => [name, [-1, 1]]));
    const { interactions } = (await fit({ variables, outputs: ["y"] }, runs)).outputs.y;
    found += interactions.map((own) => own.variables.toSorted().join("")).join() === "ab";
  }
  expect(found).toBeGreaterThanOrEqual(5);
});

test("a plain model shares in the predictions of noisy runs, and not of those that a trend explains", async () => {
  const problem = { variables: box("a", "b", "c"), outputs: ["y"] };
  const sharesWith = async (noise) => {
    const { model } = await fit(problem, await runsOf(problem, 24, ({ a, b, c }) => a + b + c, { noise }));
    return model.outputs.y.draws.map(({ share }) => share);
  };
  const [noisy, exact] = [await sharesWith(0.5), await sharesWith(0.01)];
  expect(noisy.at(-1)).toBeGreaterThan(0.25);
  expect(mean(noisy) * noisy.length).toBeCloseTo(1, 12);
  expect(new Set(exact).size).toBe(1);
});

test("an interaction has its Sobol index, and bands hold the true effects", async () => {
  const f = ({ a, b, c }) => 12 * (a - 0.5) * (b - 0.5) + Math.sqrt(12) * (a + b + c);
  const { interactions, effects } = (await fit(cube, await runsOf(cube, 50, f, { noise: 0.3 }))).outputs.y;
  expect(interactions).toEqual([
    { variables: expect.arrayContaining(["a", "b"]), aliases: [], share: expect.closeTo(1 / 4, 0.8) },
  ]);
  const { values, outputs, low, high } = effects.c;
  const errors = values.map((value, k) => outputs[k] - mean(outputs) - Math.sqrt(12) * (value - mean(values)));
  expect(errors.filter((error, k) => Math.abs(error) > (high[k] - low[k]) / 2).length).toBeLessThan(4);
  expect(high[0] - low[0]).toBeLessThan(1);
});

test("both back ends find the same", async () => {
  const runs = await runsOf(cube, 20, truth, { noise: 1 });
  const [wasm, js] = await Promise.all(["wasm", "js"].map((backend) => fit(cube, runs, { backend })));
  expect(js.outputs.y.words).toEqual(wasm.outputs.y.words);
  expect(js.predict(runs)[0].y).toBeCloseTo(wasm.predict(runs)[0].y, 4);
});

test("a block's name may differ in case, and one that only a single run has is pointed out", async () => {
  const names = ["Mon", "Tue", "mon", "TUE"];
  const runs = (await runsOf(cube, 16, truth)).map((run, i) => ({ ...run, block: i === 9 ? "Tue." : names[i % 4] }));
  const { outputs, summary } = await fit(cube, runs);
  expect(outputs.y.blocks.map(({ block, runs: count }) => `${block} ${count}`)).toEqual(["Mon 8", "Tue 7", "Tue. 1"]);
  expect(summary.warnings).toEqual([expect.stringContaining("no other run has the block of row 10")]);
});

test("three variables of which one follows from the others cannot be told apart", async () => {
  const runs = (await runsOf(cube, 25, ({ a, b }) => 10 * a + 10 * b, { noise: 0.3 })).map((run) => ({
    ...run,
    c: (run.a + run.b) / 2,
  }));
  expect((await fit(cube, runs)).outputs.y.confounded).toEqual([["a", "b", "c"]]);
});

test("an interaction of a half fraction is named with its alias, and neither's variables are ruled in or out", async () => {
  const five = { variables: box("a", "b", "c", "d", "e"), outputs: ["y"] };
  const random = new Random(1);
  const runs = Array.from({ length: 32 }, (_, i) => {
    const [a, b, c, e] = [0, 1, 2, 3].map((bit) => (i >> bit) & 1);
    return { a, b, c, d: a ^ b ^ c, e, y: 10 * a + 8 * c + 8 * (a - 0.5) * (b - 0.5) + random.next() };
  });
  const text = (await fit(five, runs)).outputs.y.words.join("\n");
  expect(text).toMatch(/What matters: a \S+ and c \S+\n/);
  expect(text).toMatch(
    /cannot tell (a with b from c with d|c with d from a with b)\.\nUndecided.*: [bd] \(0.5\) and [bd] \(0.5\)/,
  );
});

test("many replicates make a small effect sure", async () => {
  const settings = await runsOf(cube, 14, ({ a, b }) => 10 * a + 3 * b);
  const random = new Random(2);
  const runs = Array.from({ length: 2800 }, (_, i) => ({
    ...settings[i % 14],
    y: settings[i % 14].y + 10 * random.next(),
  }));
  expect((await fit(cube, runs)).outputs.y.probabilities.b).toBeGreaterThan(0.9);
});

test.each([
  [30, "less"],
  [0.1, "more"],
  [1, undefined],
])("a stated noise of %s, where it is 1, is doubted: %s", async (noise, doubt) => {
  const settings = await runsOf(cube, 30, truth);
  const errors = await runsOf(cube, 150, () => 0, { noise: 1 });
  const { words } = (
    await fit(
      withOutput({ noise }),
      errors.map(({ y }, i) => ({ ...settings[i % 30], y: settings[i % 30].y + y })),
    )
  ).outputs.y;
  expect(/scatter much (\w+)/.exec(words.join())?.[1]).toBe(doubt);
});

test("a few defects among many zeros are no outliers", async () => {
  const runs = await runsOf(cube, 20, (_, i) => Number(i === 7));
  const { outputs, predict: at } = await fit(cube, runs);
  expect(outputs.y).toMatchObject({ quality: "poor", outliers: [], error: expect.closeTo(0.25, 0.5) });
  expect(at(runs)[0].y_sd).toBeGreaterThan(0);
});

test("replicates of one setting give their mean, and about their deviation", async () => {
  const runs = [1, 2, 3, 2, 1, 3].map((y) => ({ a: 0.3, b: 0.3, c: 0.3, d: 0.3, y }));
  const [{ y, y_sd }] = (await fit(cube, runs)).predict(runs);
  expect([y, y_sd]).toEqual([expect.closeTo(2, 0.5), expect.closeTo(1.5, -0.2)]);
});

test("a formula is no surer than the output that it uses, and a row's own caution is kept", async () => {
  const { predict: at } = await fit({ variables: box("a"), outputs: { y: {}, w: "2*y" } }, [{ a: 0.1, y: 3 }]);
  expect(at([{ a: 0.9, caution: "mine" }])).toEqual([{ a: 0.9, caution: "mine", y: 3, y_sd: NaN, w: 6, w_sd: NaN }]);
});
