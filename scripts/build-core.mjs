// Compiles assembly/ and embeds the binary, with the layout and the types of its records, in TypeScript modules.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { deriveRecords } from "./derive-records.mjs";

const { error } = await asc.main(["--config", "asconfig.json"], { stdout: process.stderr, stderr: process.stderr });
if (error) process.exit(1);

const files = readdirSync("assembly", { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .sort()
  .map((file) => `assembly/${file}`);
const { module, layouts } = deriveRecords(files.map((file) => [file, readFileSync(file, "utf8")]));
writeFileSync("build/records.ts", module);

writeFileSync(
  "build/core.ts",
  `export const binary: string = "${readFileSync("build/core.wasm").toString("base64")}";
export const layouts: Record<string, [field: string, type: string][]> = ${JSON.stringify(layouts)};
`,
);
