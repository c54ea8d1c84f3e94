// A trial is a random problem with random options. The seed and the options that are set beforehand decide all of it.
import { namesOf, ownedOptions } from "../../src/base/option.js";
import { Random } from "../../src/base/random.js";
import { choicesOf } from "../../src/base/shape.js";
import { CRITERIA } from "../../src/criteria/list.js";
import { allMethods } from "../../src/design/methods.js";
import { DESIGN_OPTIONS } from "../../src/design/request.js";
import { isOptimal } from "./models.js";
import { continuous, FAMILIES, pickWith } from "./problems.js";
import { mustBeRefused } from "./reasons.js";
import { witnessesOf } from "./witnesses.js";

export const CRITERION_NAMES = ["auto", ...namesOf(CRITERIA)];
export const METHOD_NAMES = ["auto", ...namesOf(allMethods())];

/** An option that a criterion or a method owns takes any of these that its own check lets through. */
const VALUES = [true, false, 0, 0.5, 1, 2, 3, 40, [1], [1, 2], ["x1"], "centre", "ess"];
const MODELS = ["linear", "interactions", "quadratic", "screening"];

function ownOptions(random, owners) {
  const options = {};
  for (const [name, { check, default: usual }] of Object.entries(ownedOptions(owners))) {
    const suiting =
      name === "model" ? MODELS : (choicesOf(check) ?? VALUES.filter((value) => check.safeParse(value).success));
    const valid = suiting.length === 0 && usual !== undefined ? [usual] : suiting;
    if (valid.length === 0) throw new Error(`add a value that suits \`${name}\` to VALUES`);
    if (random.next() < 0.15) options[name] = pickWith(random)(valid);
  }
  return options;
}

function start(seed, families = FAMILIES) {
  const random = new Random(seed, 2);
  const pick = pickWith(random);
  const sometimes = (share, choices) => (random.next() < share ? pick(choices) : undefined);
  const { problem, known } = pick(families)(random);
  const density = sometimes(0.12, [{ logDensity: "-abs(x1)/(1 + abs(x1))" }]);
  const witnesses = witnessesOf(problem, known, random);
  const common = {
    n: pick([1, 2, 3, 5, 8, 12]),
    seed: random.below(1000),
    backend: sometimes(0.05, ["js"]),
  };
  return { random, pick, sometimes, problem: { ...problem, ...density }, witnesses, common };
}

const defined = (options) => Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
const only = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));
const named = (list, ...names) => list.filter(({ name }) => names.includes(name));

/** `problem` is the one to judge by, and `posed` is the same as the product gets it, perhaps with a rule hidden in code. */
function drawDesign({ random, pick, sometimes, problem, witnesses, common }, preset, efforts) {
  const { rows } = witnesses;
  const names = Object.keys(problem.variables);
  const someNames = () => [...new Set([pick(names), pick([names[0], ...names])])];
  const { criterion = pick(CRITERION_NAMES), method = sometimes(0.3, METHOD_NAMES) } = preset;
  // A model needs more runs.
  const n = common.n + (isOptimal({ criterion }) ? pick([0, 25, 25, 40]) : 0);
  const options = {
    ...common,
    n,
    criterion,
    method,
    effort: pick(efforts),
    existing: sometimes(0.3, [rows.slice(-1), rows.slice(-4), [...rows.slice(-2), ...rows.slice(-1)]]),
    latin: sometimes(0.15, [true]),
    digits: sometimes(0.2, [1, 2, 3, 5, 15]),
    blocks: sometimes(0.2, [1, 2, 3]),
    order: sometimes(0.3, choicesOf(DESIGN_OPTIONS.order.check)),
    scale: sometimes(0.25, choicesOf(DESIGN_OPTIONS.scale.check)),
    restarts: sometimes(0.15, [1, 3]),
    maxEvaluations: sometimes(0.15, [n, 5 * n, 300, 5000]),
    ...ownOptions(random, [...named(CRITERIA, criterion), ...named(allMethods(), method)]),
  };
  if (isOptimal(options)) options.replicates = sometimes(0.2, [1, 3]);
  if (isOptimal(options)) options.model ??= sometimes(0.5, MODELS);
  if (random.next() < (options.blocks ? 0.4 : 0.01)) options.hold = someNames();
  if (random.next() < 0.15) {
    const pinned = someNames();
    options.given = Array.from({ length: n }, (_, id) => ({ ...only(rows[id % rows.length], pinned), id }));
  }
  if (random.next() < 0.12) {
    const listed = [...rows.slice(0, pick([n, 40])), rows[0], rows.at(-1)];
    options.candidates = listed.map((row, id) => ({ ...row, id }));
  }

  // No witness breaks this rule, though it may cut off a part of the region.
  const most = Math.max(...rows.map(({ x1 }) => x1)) + 0.125;
  const costly = sometimes(options.maxEvaluations ? 0.6 : 0.08, ["function", "simulator"]);
  const withRule = (rule) => ({ ...problem, constraints: [...problem.constraints, rule] });
  let posed = problem;
  if (costly === "function") posed = withRule(({ x1 }) => x1 - most);
  if (costly === "simulator") {
    posed = { ...withRule(`y <= ${most}`), outputs: ["y"] };
    options.simulator = ({ x1 }) => ({ y: x1 });
    // Without a cap, there would be a run for every point that is tried.
    options.maxEvaluations ??= 300;
  }
  return { problem: costly ? withRule(`x1 <= ${most}`) : problem, posed, costly, options: defined(options), witnesses };
}

/** A refusal shows little, so most trials are kept clear of one. */
export function designTrial(seed, preset, efforts) {
  const isChoosy = named(allMethods(), preset.method).some(({ refusal }) => refusal);
  const started = start(seed, isChoosy ? [...FAMILIES, ...Array(10).fill(continuous)] : FAMILIES);
  for (;;) {
    const trial = drawDesign(started, preset, efforts);
    if (!mustBeRefused(trial) || started.random.next() < 0.2) return trial;
  }
}

/** The table has repeats, and may have constant columns. */
export function selectTrial(seed, { criterion }, efforts) {
  const { random, pick, sometimes, problem, witnesses, common } = start(seed);
  const names = Object.keys(problem.variables).filter((name) => !problem.variables[name].when);
  const { rows } = witnesses;
  const table = [...rows.slice(0, pick([common.n, 15, 60])), rows[0]].map((row) => only(row, names));
  const options = {
    ...common,
    criterion,
    effort: pick(efforts),
    columns: sometimes(0.6, [names, names.slice(0, 1)]),
    existing: sometimes(0.3, [table.slice(0, 2), rows.slice(-3).map((row) => only(row, names))]),
    restarts: sometimes(0.15, [1, 3]),
    ...ownOptions(random, named(CRITERIA, criterion)),
  };
  return { table, options: defined(options) };
}

export function sampleTrial(seed) {
  const { sometimes, problem, witnesses, common } = start(seed);
  const options = {
    ...common,
    scale: sometimes(0.4, ["bounds", "units"]),
    maxEvaluations: sometimes(0.15, [300, 5000]),
  };
  return { problem, options: defined(options), witnesses };
}
