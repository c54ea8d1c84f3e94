// Prints the memory in use as designs pile up. It runs in a process of its own, on the built library.
import { design } from "../../dist/index.js";

const mebibytes = (bytes) => (bytes / 2 ** 20).toFixed(1);

const rows = [];
for (let seed = 1; seed <= 1000; seed++) {
  const problem = {
    variables: { x: [0, 1], y: [0, 1], z: [0, 1] },
    constraints: [`x^2 + y * z <= ${0.3 + seed / 2000}`],
  };
  await design(problem, { n: 20, effort: "quick", seed });
  if (seed !== 100 && seed % 250 !== 0) continue;
  // Buffers are freed a moment after the collection that finds them.
  for (let pass = 0; pass < 2; pass++) await new Promise((resolve) => setTimeout(resolve, 50, globalThis.gc()));
  const { rss, heapUsed, external } = process.memoryUsage();
  rows.push({ designs: seed, resident: mebibytes(rss), heap: mebibytes(heapUsed), buffers: mebibytes(external) });
}
console.log(JSON.stringify(rows));
