#!/usr/bin/env node
// Runs the bundled command, from the compiled code that the build left if this is the Node that built it.
// Even a Node that is too old must be able to read this file, so it has no await at the top.

function start(): void {
  // Importing these would load all that they export, streams and promises too.
  const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule("node:fs");
  const { Script } = process.getBuiltinModule("node:vm");
  const { createRequire } = process.getBuiltinModule("node:module");
  const { crc32 } = process.getBuiltinModule("node:zlib");

  const file = new URL("cli/main.js", import.meta.url);
  const cache = new URL(`cli/main-${process.version}-${process.platform}-${process.arch}.cache`, import.meta.url);
  const source = readFileSync(file);
  // V8 checks only its own version and flags, and the script's length. It would run damaged code, or another script's.
  const sealOf = (code: Buffer) => Buffer.from(Uint32Array.of(crc32(source), crc32(code)).buffer);
  const saved = existsSync(cache) ? readFileSync(cache) : Buffer.alloc(0);
  const [seal, code] = [saved.subarray(0, 8), saved.subarray(8)];
  const script = new Script(source.toString("latin1"), {
    // The cache keeps this name, so it is not the path on the machine that built it.
    filename: "spacefill/dist/cli/main.js",
    cachedData: code.length > 0 && seal.equals(sealOf(code)) ? code : undefined,
  });
  if (process.env.SPACEFILL_SAVE_CODE) {
    process.on("exit", () => {
      const compiled = script.createCachedData();
      writeFileSync(cache, Buffer.concat([sealOf(compiled), compiled]));
    });
  }
  script.runInThisContext()(createRequire(import.meta.url), import.meta.url);
}

if (typeof process.getBuiltinModule === "function") start();
else {
  process.stderr.write(
    `spacefill: this is Node ${process.versions.node}, and spacefill needs 20.19 or a later 20, or else 22.3 or later\n`,
  );
  process.exitCode = 1;
}
