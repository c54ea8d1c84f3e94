import { PREDICT_OPTIONS, type PredictOptions, predictFor } from "../api/predict.js";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import type { Options } from "../base/option.js";
import { decodeText } from "../base/text.js";
import { counted } from "../base/words.js";
import { checkSaved, type SavedModel } from "../fit/saved.js";
import { readBytes } from "../node/files.js";
import { Origin } from "../problem/origin.js";
import { checkShape } from "../problem/schema.js";
import { jsonOf, parseJson } from "../table/json.js";
import { inline } from "./call.js";
import { warn } from "./messages.js";
import { type FlagsFor, openFiles, optionsIn } from "./opening.js";
import { writePredictions } from "./runs.js";
import { nameOf, readStandardInput } from "./standard-input.js";
import { watched } from "./watch.js";

export const offered = (): Options => PREDICT_OPTIONS;

function textOf(file: string): string {
  if (inline.has(file)) return jsonOf(inline.get(file));
  const bytes = file === "-" ? readStandardInput(LIMITS.tableBytes) : readBytes(file, LIMITS.tableBytes);
  return decodeText(bytes, nameOf(file), warn);
}

function loadModel(file: string): SavedModel {
  const text = textOf(file);
  // A problem file is the likeliest mistake, and its YAML would get a message about JSON.
  const json = /^\s*\{/.test(text) ? JSON.parse(jsonOf(parseJson(text, nameOf(file)))) : undefined;
  try {
    const model = checkSaved(json);
    checkShape(model.problem, new Origin(model.problem));
    return model;
  } catch (error) {
    throw error instanceof InputError
      ? new InputError(`${nameOf(file)}: ${error.message}`, { file: nameOf(file) })
      : error;
  }
}

export async function run(modelFile: string, rowsFile: string, flags: FlagsFor<PredictOptions>): Promise<void> {
  const { tables, outputs } = openFiles(flags, [rowsFile], modelFile);
  const model = loadModel(modelFile);
  const { problem } = model;
  const wanted = await tables.design(rowsFile, problem);
  const { rows, columns, summary } = await watched((hooks) =>
    predictFor(model, wanted, { ...optionsIn(flags), ...hooks }),
  );
  await writePredictions(outputs, problem, rows, columns);
  await outputs.finish(summary, `${counted(rows.length, "row")} predicted: ${summary.seconds.toFixed(2)} s`);
}
