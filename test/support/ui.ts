import { readFileSync } from "node:fs";
import { servePage } from "../../src/node/page-server.js";

export async function startUi() {
  const { server, url } = await servePage(readFileSync("dist/web/index.html"), 0);
  return { url, stop: () => server.close() };
}
