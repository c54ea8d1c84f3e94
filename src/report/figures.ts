// Which figures a design gets. The page and the report both draw this list.
import { listed } from "../base/words.js";
import { axisOf, numeral } from "./axis.js";
import { composition, MOST_STACKS } from "./composition.js";
import type { Figure } from "./figure.js";
import { frontFigures } from "./front.js";
import { LARGEST_PLOT, scatterMatrix, strips } from "./matrix.js";
import type { Picture, Quantity } from "./picture.js";
import { regionPlot, stagePlot, stageText } from "./plane.js";
import { varianceFigures } from "./stated-model.js";
import { ternary } from "./ternary.js";

const varies = ({ bounds, levels }: Quantity): boolean => !bounds || bounds[0] < bounds[1] || (levels?.length ?? 0) > 1;

const varyingInputs = ({ inputs }: Picture): Quantity[] => (inputs.some(varies) ? inputs.filter(varies) : inputs);

/** How the runs were found, for the curious. */
export function methodFigures(picture: Picture): Figure[] {
  const [{ trace }, inputs] = [picture, varyingInputs(picture)];
  if (!trace || inputs.length !== 2) return [];
  const stages: Figure = {
    title: "How CoMinED found the region",
    caption:
      "These are trial points, not runs. Each stage makes the constraints more rigid, keeps well-spread points (orange) " +
      "and tries more around them (green if feasible, else grey). The runs are then chosen from the feasible ones.",
    half: true,
    steps: trace.stages.map((_, stage) => stageText(trace, stage)),
    draw: ({ document, width, step }) =>
      stagePlot(document, picture, trace, inputs, step, Math.min(width, LARGEST_PLOT)),
  };
  return [stages];
}

export function figuresOf(picture: Picture): Figure[] {
  const { outputs, mixtures } = picture;
  const inputs = varyingInputs(picture);
  const rows = [...picture.region, ...picture.runs];
  const axes = new Map([...inputs, ...outputs].map((quantity) => [quantity.name, axisOf(quantity, rows)]));
  const axesOf = (names: readonly string[]) => names.flatMap((name) => axes.get(name) ?? []);
  const namesOf = (quantities: readonly Quantity[]) => quantities.map(({ name }) => name);
  const hasOutputs = outputs.length > 0;
  const spreadNote = (quantities: readonly Quantity[]) =>
    (axesOf(namesOf(quantities)).filter(({ band }) => band > 0).length > 1
      ? " Where both axes have few values, runs are moved apart a little."
      : "") + (quantities.some(({ conditional }) => conditional) ? " At “–” a variable is inactive." : "");

  const matrix = (title: string, quantities: readonly Quantity[], caption: string): Figure => {
    const names = namesOf(quantities);
    return {
      title,
      caption: caption + spreadNote(quantities),
      half: hasOutputs || names.length <= 3,
      choices: names.length > 2 ? names : undefined,
      draw: ({ document, width, chosen }) =>
        scatterMatrix(document, picture, axesOf(names.length > 2 ? chosen : names), width),
    };
  };
  const ofInputs: Figure =
    inputs.length === 2
      ? {
          title: hasOutputs ? "Inputs" : "The region and the runs",
          caption: `The shading is what the constraints allow.${spreadNote(inputs)}`,
          half: true,
          draw: ({ document, width }) => regionPlot(document, picture, inputs, Math.min(width, LARGEST_PLOT)),
        }
      : matrix(
          hasOutputs ? "Inputs" : inputs.length > 1 ? "Every pair of variables" : "The region and the runs",
          inputs,
          "The runs over a uniform sample of the region.",
        );
  const isSampled = picture.region.some((row) => outputs.some(({ name }) => name in row));
  const ofOutputs = matrix("Outputs", outputs, `What the runs give${isSampled ? ", over what the sample gives" : ""}.`);
  const ofMixtures = mixtures.map((mixture): Figure => {
    const isTriangle = mixture.names.length === 3;
    const which = picture.runs.length > MOST_STACKS ? `one of the last ${MOST_STACKS} runs` : "a run";
    const how = isTriangle ? "Each grows towards its arrow's corner." : `Each stack is ${which}.`;
    return {
      title: "The mixture",
      caption: `${listed(mixture.names)} add up to ${numeral(mixture.total)}. ${how}`,
      half: isTriangle,
      draw: ({ document, width }) =>
        isTriangle
          ? ternary(document, picture, mixture, Math.min(width, LARGEST_PLOT))
          : composition(document, picture, mixture, width),
    };
  });
  const alone: Figure = {
    title: "Each variable alone",
    caption: "How the runs cover each variable's range. Height has no meaning.",
    half: false,
    draw: ({ document, width }) => strips(document, picture, axesOf(namesOf(inputs)), width),
  };
  return [
    ...frontFigures(picture, picture.goals ?? []),
    ...(hasOutputs ? [ofInputs, ofOutputs, ...ofMixtures] : [...ofMixtures, ofInputs]),
    ...varianceFigures(picture.model),
    ...(inputs.length > 1 ? [alone] : []),
  ];
}
