#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { type FlagName, optionsFor, withFlags } from "./flags.js";
import { allowRepeats } from "./repeats.js";
import { outliveHangUps } from "./watch.js";

const COMMON: FlagName[] = ["seed", "backend", "threads", "summary"];
const READING: FlagName[] = ["existing", "decimal", "sheet"];
const CHOOSING: FlagName[] = ["effort", "timeLimit", "restarts", "output", ...READING];
const PRACTICAL: FlagName[] = ["order", "digits", "blocks", "hold", "given"];
const RUNNING: FlagName[] = [
  "simulator",
  "jobs",
  "timeout",
  "retries",
  "journal",
  "retryFailed",
  "runFolders",
  "template",
  "copy",
  "read",
  "executor",
  "sbatch",
];
const EXPLORING: FlagName[] = ["n", "aim", "exploreMethod", "initial", "gap", "outputScale", "mostRuns", "timeLimit"];

const EXIT_STATUS: Record<string, number> = { "invalid-input": 2, impossible: 3, "not-found": 3, cancelled: 130 };

const program = new Command("spacefill")
  .description("Choose which experiments to run when not every combination of settings is allowed.")
  .version(manifest.version)
  .configureOutput({
    outputError: (text, write) => write(text.replace(/^error: /, "spacefill: ").replace(/\n\(Did/, " (did")),
  })
  .exitOverride();

/** Each command's code is loaded only when it runs, so that help and mistakes are answered at once. */
function define(
  syntax: string,
  description: string,
  flags: FlagName[],
  load: () => Promise<{ run: (...args: never[]) => Promise<void> }>,
  common = COMMON,
): void {
  const command = program.command(syntax).description(description);
  for (const option of optionsFor([...flags, ...common])) command.addOption(option);
  command.action(async () => {
    // Commander gives a negated flag a default, which would look like a choice.
    const typed = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) !== "default");
    await (await load()).run(...([...command.args, Object.fromEntries(typed)] as never[]));
  });
}

define(
  "design <problem>",
  "spread N runs over the feasible region",
  ["designRows", ...CHOOSING, ...PRACTICAL, "scale", "latin", "candidates", "maxEvaluations", "report", ...RUNNING],
  () => import("./design.js"),
);
define(
  "sample <problem>",
  "draw N uniform random feasible points",
  ["n", "sampleScale", "maxEvaluations", "output"],
  () => import("./sample.js"),
);
define(
  "select <table>",
  "choose N well-spread rows of your own table",
  ["n", ...CHOOSING, "columns", "group"],
  () => import("./select.js"),
);
define(
  "measure <problem> <design>",
  "score a design, and list rows that break a rule",
  ["scale", "sampleSize", "maxEvaluations", "report", ...READING],
  () => import("./measure.js"),
);
define(
  "run <problem> <design>",
  "evaluate a design with a simulator",
  ["decimal", "sheet", "output", ...RUNNING],
  () => import("./run.js"),
);
define(
  "fit <problem> <runs>",
  "model the outputs of runs, and say which variables matter",
  ["outputs", "maxEvaluations", "predict", "decimal", "sheet", "output", "report"],
  () => import("./fit.js"),
);
define(
  "explore <problem>",
  "choose runs one after another: for spread outputs, a model or an optimum",
  [...EXPLORING, "digits", "candidates", "output", "report", ...READING, ...RUNNING],
  () => import("./explore.js"),
);
define(
  "lookup <runs>",
  "find the runs whose outputs are nearest a target",
  ["target", "matches", "outputScale", "decimal", "sheet", "output"],
  () => import("./lookup.js"),
);
define("ui", "serve the web page on this machine", ["port"], () => import("./ui.js"), []);

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  process.stderr.write(`spacefill: cannot write to standard output: ${error.message}\n`);
  process.exitCode = 2;
});

outliveHangUps();

try {
  for (const command of program.commands) {
    if (!["design", "select", "measure"].includes(command.name()) || !process.argv.includes(command.name())) continue;
    for (const option of (await import("./listed-flags.js")).LISTED_FLAGS[command.name()]()) command.addOption(option);
  }
  for (const command of program.commands) allowRepeats(command);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    const { code = "", message } = error as Error & { code?: string };
    const fault = code in EXIT_STATUS ? "" : "internal error, please report it: ";
    process.stderr.write(`spacefill: ${fault}${withFlags(message)}\n`);
    process.exitCode = EXIT_STATUS[code] ?? 1;
  }
}
