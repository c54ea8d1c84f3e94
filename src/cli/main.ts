import { fileURLToPath } from "node:url";
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { answer, answerText, awaitingAnswer, type Failure } from "./answer.js";
import { COMMANDS, type CommandEntry, flagsOf } from "./commands.js";
import { flagFor, OWN_FLAGS, withFlags } from "./flags.js";
import { fail, isKnownFailure, say, warned } from "./messages.js";
import { allowRepeats } from "./repeats.js";
import { printResult, reportUnprinted } from "./saving.js";
import { outliveHangUps } from "./watch.js";

const ARGUMENTS: Record<string, string> = {
  problem: "a YAML or JSON file of variables and rules",
  table: "a table with a header",
  design: "a table with a column for each variable",
  model: "a file that fit --save wrote",
  rows: "a table with a column for each variable",
  runs: "a table of runs with their results",
};

const CALL = `Read a command's words from standard input as a JSON list, and answer as with
--json. A problem or a table may stand in the list itself. The manual's
python-and-r.md has a function for each of those languages.

Example:
  echo '["design", {"variables": {"x": [0, 1]}}, "-n", 5]' | spacefill call`;

const firstSteps = () => `
A first design:
  spacefill design problem.yaml -n 20 -o runs.csv

where problem.yaml has, say:
  variables:
    temperature: [20, 80]
    minutes: { min: 5, max: 60, step: 5 }
    solvent: { levels: [water, ethanol] }
  constraints:
    - temperature * minutes <= 3000

"spacefill COMMAND --help" has a command's options. The manual and examples:
  ${fileURLToPath(new URL("../docs", import.meta.url))}
  ${fileURLToPath(new URL("../examples", import.meta.url))}`;

const program = new Command("spacefill")
  .description("Choose which experiments to run when not every combination of settings is allowed.")
  .version(manifest.version)
  .configureOutput({
    outputError: () => {},
    writeErr: say,
    writeOut: (text) => (answer ? process.stderr : process.stdout).write(text),
  })
  .configureHelp({
    subcommandTerm: (command) => `${command.name()} ${command.usage().replace("[options]", "").trim()}`,
  })
  .addHelpText("after", firstSteps)
  .exitOverride();

const entries = new Map<Command, CommandEntry>();

function define(heading: string, entry: CommandEntry): void {
  const { syntax, summary, description, examples, load } = entry;
  const lines = examples.map((example) => `  spacefill ${example}`);
  const command = program
    .command(syntax)
    .helpGroup(heading)
    .summary(summary)
    .description([description, "", lines.length > 1 ? "Examples:" : "Example:", ...lines].join("\n"));
  for (const argument of command.registeredArguments)
    argument.description = `${ARGUMENTS[argument.name()]}; - is standard input`;
  entries.set(command, entry);
  command.action(async () => {
    // Commander gives a negated flag a default, which would look like a choice.
    const typed = Object.entries(command.opts()).filter(
      ([name]) => name !== "json" && command.getOptionValueSource(name) !== "default",
    );
    await (await load()).run(...([...command.args, Object.fromEntries(typed)] as never[]));
  });
}

for (const [heading, group] of Object.entries(COMMANDS)) for (const entry of group) define(heading, entry);
program.commandsGroup("Other:").helpCommand("help [command]", "show a command's options");
program
  .command("call")
  .summary("for Python, R and the like: JSON in, JSON out")
  .description(CALL)
  .addOption(flagFor("json", OWN_FLAGS.json).hideHelp())
  .action(async () => {
    const { readCall, wordsOf } = await import("./call.js");
    const list = readCall();
    await addFlags(list);
    await program.parseAsync(wordsOf(list), { from: "user" });
  });

/** To the command that the words name, if they name one. */
async function addFlags(words: readonly unknown[]): Promise<void> {
  const name = words.find((word) => word !== "help" && word !== "--");
  for (const [command, entry] of entries) {
    if (command.name() !== name) continue;
    for (const flag of await flagsOf(entry)) command.addOption(flag);
    allowRepeats(command);
  }
}

function failureOf(error: unknown): Failure {
  const { code = "", message = String(error), stack, place, conflict } = Object(error) as Error & Partial<Failure>;
  if (error instanceof CommanderError) {
    const cause = code === "commander.help" ? "name a command, such as design" : message;
    return { code: "invalid-input", message: cause.replace(/^error: /, "").replace(/\n\(Did/, " (did") };
  }
  if (isKnownFailure(code)) return { code, message: withFlags(message), place, conflict };
  const frames = stack?.split("\n").filter((line) => /^\s+at /.test(line)) ?? [];
  const versions = `spacefill ${manifest.version}, Node ${process.versions.node}, ${process.platform} ${process.arch}`;
  return {
    code: "internal",
    message: [`internal error, please report it: ${withFlags(message)}`, ...frames, versions].join("\n"),
  };
}

process.stdout.on("error", reportUnprinted);
outliveHangUps();

try {
  await addFlags(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  // Commander also throws once it has printed the help or the version.
  if (!(error instanceof CommanderError && error.exitCode === 0)) fail(failureOf(error));
}
if (answer && (await printResult(answerText(answer, warned)))) for (const then of awaitingAnswer) then();
