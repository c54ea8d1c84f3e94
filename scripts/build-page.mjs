// Builds the page as one HTML file, which therefore works from any host, from a disk and offline.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tsImport } from "tsx/esm/api";
import { parse } from "yaml";
import { bundled } from "./bundle.mjs";
import { licencesOf } from "./licences.mjs";

/** The folders of the packages that have code in the page. */
const packages = ["."];

async function bundle(entry, plugins) {
  const script = await bundled(entry, plugins);
  packages.push(...script.packages);
  return script.text;
}

/** Each example names the command that it is meant for in a comment. */
function examples() {
  const files = readdirSync("examples").filter((file) => file.endsWith(".yaml"));
  return files.sort().map((file) => {
    const problem = readFileSync(join("examples", file), "utf8").replaceAll("\r\n", "\n");
    const [, command, n] = /^# spacefill (design|explore) .*-n (\d+)/m.exec(problem) ?? [];
    const { name = file, outputs } = parse(problem);
    return { file, title: name, n, explores: command === "explore" && !Array.isArray(outputs), problem };
  });
}

/** Read from the lists here, since importing them would bring the whole engine into the page's own thread. */
async function menus() {
  const [{ CRITERIA }, { allMethods }] = await Promise.all(
    ["criteria/list", "design/methods"].map((module) => tsImport(`../src/${module}.ts`, import.meta.url)),
  );
  const labelsOf = (list) => Object.fromEntries(list.map(({ name, label }) => [name, label]));
  // The page has no field for a model.
  return { criteria: labelsOf(CRITERIA.filter(({ optimality }) => !optimality)), methods: labelsOf(allMethods()) };
}

/** Serves `import value from "built:NAME"`. */
const builtModules = (values) => ({
  name: "built",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^built:/ }, ({ path }) => ({ path: path.slice("built:".length), namespace: "built" }));
    onLoad({ filter: /^/, namespace: "built" }, ({ path }) => ({
      contents: JSON.stringify(values[path]),
      loader: "json",
    }));
  },
});

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#1457c5"/><path d="M3.5 6.5h0M9.5 3.5h0M12.5 9.5h0M6.5 12.5h0" stroke="#fff" stroke-width="3" stroke-linecap="round"/></svg>`;

export async function buildPage(folder) {
  const built = builtModules({ worker: await bundle("src/web/worker.ts"), examples: examples(), menus: await menus() });
  // esbuild escapes "</script", but "<!--" also changes how HTML reads a script.
  const script = (await bundle("src/web/main.tsx", [built])).replaceAll("<!--", "\\x3c!--");
  const style = await bundle("src/web/page.css");
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}' 'wasm-unsafe-eval'`,
    "worker-src blob:",
    // Plot and CodeMirror add their own style sheets.
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, "index.html"),
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>spacefill</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${style}</style>
</head>
<body>
<noscript>This page computes designs in your browser, so it needs JavaScript.</noscript>
<script>${script}</script>
<!-- This page holds code under these licences.

${licencesOf(packages).replace(/--+!?>/g, "")}
-->
</body>
</html>
`,
  );
}
