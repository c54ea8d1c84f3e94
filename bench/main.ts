// npm run bench [-- SUITE...] [-- --json FILE] [-- --data FOLDER]. With no suite named, the quick ones run.
import { readdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { printed, type Suite } from "./support/report.js";

const QUICK = ["kernels", "native", "comined"];

const { values, positionals } = parseArgs({
  options: { json: { type: "string" }, data: { type: "string" } },
  allowPositionals: true,
});
const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const names = positionals.includes("all") ? known : positionals.length > 0 ? positionals : QUICK;
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`unknown suite "${unknown}"; choose from all, ${known.join(", ")}`);
  process.exit(2);
}

const machine = `${cpus()[0]?.model.trim()}, ${cpus().length} cores, Node ${process.versions.node}`;
console.log(
  `${machine}\nSuites: ${names.join(", ")}. The others: ${known.filter((name) => !names.includes(name)).join(", ") || "none"}.`,
);
const tables: object[] = [];
for (const name of names) {
  const { suite } = (await import(`./suites/${name}.js`)) as { suite: Suite };
  for await (const table of suite(values.data)) {
    console.log(`\n${printed(table)}`);
    tables.push({ suite: name, ...table });
  }
}
if (values.json) writeFileSync(values.json, `${JSON.stringify({ machine, tables }, null, 2)}\n`);
