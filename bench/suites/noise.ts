// What a design and its fit are worth together: under noise, and among many variables.
import type { Row } from "../../src/index.js";
import { builtLibrary, RELEASES, releasedLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, seeds } from "../support/statistics.js";
import { boxOf, FAMILIES, studyError } from "../support/whole-studies.js";

const library = await builtLibrary();
const families = FAMILIES[process.env.HALF === "tuned" ? "tuned" : "unseen"];
const [DESIGNS, FUNCTIONS] = [6, 36];
const NOISE = 0.2;

/** Each is a number of variables and of runs. */
const NOISY = [
  [4, 16],
  [4, 32],
  [6, 24],
  [8, 24],
  [8, 48],
  [12, 20],
  [12, 40],
  [16, 32],
  [20, 40],
  [20, 60],
];
const WIDE = [
  [15, 30],
  [15, 60],
  [20, 40],
  [20, 80],
  [30, 45],
  [30, 90],
];

type Way = [rowsFor: (seed: number) => Promise<{ rows: Row[] }>, fit: typeof library.fit];

async function errorsOf([rowsFor, fit]: Way, names: readonly string[], dimension: number, noise: number) {
  const designs = await inTurn(seeds(DESIGNS), rowsFor);
  return inTurn(names, async (name) => {
    const errorAt = (seed: number) => {
      // Each design meets each engineering function.
      const { rows } = designs[Math.floor(seed / 3) % DESIGNS];
      return studyError(fit, rows, families[name](dimension, seed), noise, seed);
    };
    return geometricMean(await inTurn(seeds(FUNCTIONS), errorAt));
  });
}

/** The errors of the first way, as shares of those of the second. */
async function compared(
  settings: number[][],
  names: string[],
  noise: number,
  waysFor: (dimension: number, n: number) => Way[],
) {
  const ratios = await inTurn(settings, async ([dimension, n]) => {
    const [own, other] = await inTurn(waysFor(dimension, n), (way) => errorsOf(way, names, dimension, noise));
    return own.map((error, k) => error / other[k]);
  });
  const cells = (some: number[][]) => ({
    ...Object.fromEntries(names.map((name, k) => [name, geometricMean(some.map((own) => own[k])).toFixed(2)])),
    both: geometricMean(some.flat()).toFixed(3),
  });
  return [
    ...settings.map(([variables, n], k) => ({ variables, n, ...cells([ratios[k]]) })),
    { variables: "geometric mean", n: "", ...cells(ratios) },
  ];
}

export const suite: Suite = async function* () {
  const { design, sample, fit } = library;
  const release = await releasedLibrary(RELEASES.second);
  const each = `Each figure is a geometric mean over ${FUNCTIONS} functions and ${DESIGNS} designs.`;
  if (release) {
    yield {
      title: `Design and fit with noise of ${NOISE}, beside release 0.2`,
      method: `The RMS error in a box, as a share of that of the release's default design and fit. ${each}`,
      rows: await compared(NOISY, ["engineering", "quadratics"], NOISE, (dimension, n) => [
        [(seed) => design(boxOf(dimension), { n, seed, noise: NOISE }), fit],
        [(seed) => release.design(boxOf(dimension), { n, seed }), release.fit],
      ]),
    };
  }
  yield {
    title: "Design and fit among many variables, beside random runs",
    method: `Without noise, and with the same fit for both. A wave is in 3 to 5 of the variables. ${each}`,
    rows: await compared(WIDE, ["engineering", "waves"], 0, (dimension, n) =>
      [design, sample].map((make) => [(seed) => make(boxOf(dimension), { n, seed }), fit]),
    ),
  };
};
