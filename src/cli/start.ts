#!/usr/bin/env node
// Runs the bundled command, from the compiled code that the build left if this is the Node that built it.

// Importing these would load all that they export, streams and promises too.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule("node:fs");
const { Script } = process.getBuiltinModule("node:vm");
const { createRequire } = process.getBuiltinModule("node:module");

const source = new URL("cli/main.js", import.meta.url);
const cache = new URL(`cli/main-${process.version}-${process.platform}-${process.arch}.cache`, import.meta.url);
const script = new Script(readFileSync(source, "latin1"), {
  filename: source.href,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
if (process.env.SPACEFILL_SAVE_CODE) process.on("exit", () => writeFileSync(cache, script.createCachedData()));
await script.runInThisContext()(createRequire(import.meta.url), import.meta.url);
