// node bench/recorded/record.mjs FOLDER [CLI]
// Writes what each command of commands.txt prints into FOLDER. Record before and after a change, and compare the two with
// `diff -r`: a change that only moves code must leave every byte as it was.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [folder, cli = "dist/cli.js"] = process.argv.slice(2);
if (!folder) throw new Error("usage: node bench/recorded/record.mjs FOLDER [CLI]");
mkdirSync(folder, { recursive: true });

const lines = readFileSync(new URL("commands.txt", import.meta.url), "utf8").split("\n");
const summaryFile = join(folder, "summary.json");
for (const line of lines.filter((text) => text && !text.startsWith("#"))) {
  const [name, ...words] = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
  const args = words.map((word) => (word.startsWith("@") ? join(folder, `${word.slice(1)}.csv`) : word));
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...args, "--summary", summaryFile], {
    encoding: "utf8",
  });
  const [, rescued] = /saved: .* --journal (\S+)/.exec(stderr) ?? [];
  if (rescued) rmSync(rescued);
  if (status !== 0) {
    console.error(`${name} ended with status ${status}: ${stderr}`);
    process.exitCode = 1;
    continue;
  }
  const summary = readFileSync(summaryFile, "utf8").replace(/"seconds": [^,\n]+/g, '"seconds": 0');
  writeFileSync(join(folder, `${name}.csv`), stdout);
  writeFileSync(join(folder, `${name}.json`), summary.replaceAll(folder, "FOLDER"));
}
rmSync(summaryFile);
