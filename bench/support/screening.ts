// Simulated studies whose truth is known, to count how often the words of `fit` are wrong.
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import { design, fit } from "../../src/index.js";

const core = await openCore();

/** The variables that a sentence with this beginning names. */
const namedIn = (words: readonly string[], start: RegExp): string[] =>
  words.filter((sentence) => start.test(sentence)).flatMap((sentence) => sentence.match(/\bx\d+/g) ?? []);

/** Each of `effects` is the change, in deviations of the noise, that one random variable makes from end to end. */
export async function screening(variables: number, n: number, effects: readonly number[], seed: number) {
  const random = new Random(seed, 21);
  const names = Array.from({ length: variables }, (_, j) => `x${j + 1}`);
  const active = Array.from(random.permutation(variables).subarray(0, effects.length), (j) => names[j]);
  const slopes = effects.map((effect) => (random.next() < 0.5 ? effect : -effect));
  const problem = { variables: Object.fromEntries(names.map((name) => [name, [0, 1]])), outputs: ["y"] };
  const { rows } = await design(problem, { n, seed, effort: "quick" });
  const runs = rows.map((row) => ({
    ...row,
    y: active.reduce((total, name, k) => total + slopes[k] * Number(row[name]), 50 + random.normal(core)),
  }));
  const { words, outliers } = (await fit(problem, runs)).outputs.y;
  const [named, dismissed] = [/^What matters/, /^(Little or no|No) effect/].map((start) => namedIn(words, start));
  return {
    namesInert: named.some((name) => !active.includes(name)),
    /** Of the first effect. */
    finds: named.includes(active[0]),
    dismisses: dismissed.includes(active[0]),
    inertDismissed: dismissed.filter((name) => !active.includes(name)).length / (variables - active.length),
    namesOutlier: outliers.length > 0,
  };
}
