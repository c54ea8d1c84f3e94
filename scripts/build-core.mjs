// Compiles assembly/ and embeds the binary, with the layout of its records, in a TypeScript module.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const { error } = await asc.main(["--config", "asconfig.json"], { stdout: process.stderr, stderr: process.stderr });
if (error) process.exit(1);

const layouts = {};
for (const [, name, body] of readFileSync("assembly/records.ts", "utf8").matchAll(/class (\w+) \{([^}]*)\}/g)) {
  layouts[name] = [...body.matchAll(/(\w+): (\w+);/g)].map(([, field, type]) => [field, type]);
}

writeFileSync(
  "build/core.ts",
  `export const binary: string = "${readFileSync("build/core.wasm").toString("base64")}";
export const layouts: Record<string, [field: string, type: string][]> = ${JSON.stringify(layouts)};
`,
);
