import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { linesOf } from "../support/studies.js";

/** The journal that a message names, with its runs. */
export function rescuedIn(message, folder) {
  const file = /add (?:--journal|`journal`) (\S+)/.exec(message.replace(/.*to use them.*/g, ""))?.[1];
  const lines = file ? readFileSync(resolve(folder, file), "utf8").split("\n").slice(1, -1) : [];
  return { file, records: lines.map((line) => JSON.parse(line)) };
}

export const inputsOf = (records) => records.map(({ inputs }) => JSON.stringify(inputs)).sort();

/** The inputs that the simulator has been started with. */
export const startedIn = (folder) => linesOf(folder, "started.log").sort();
