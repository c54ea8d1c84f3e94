import { readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { servePage } from "../../src/node/page-server.js";
import { spacefill } from "../support/helpers.js";
import { isPosix } from "../support/system.js";
import { startUi } from "../support/ui.js";

/** Unlike `fetch`, this sends the path and the Host header as they are given. */
const ask = (url, options) =>
  new Promise((resolve, reject) => {
    const answered = async (response) => resolve({ status: response.statusCode, body: await text(response) });
    request(url, options, answered).on("error", reject).end();
  });

test("ui serves the page and nothing else, until Ctrl-C", async () => {
  const { url, stop } = await startUi();
  onTestFinished(stop);
  expect(await ask(url, {})).toEqual({ status: 200, body: readFileSync("dist/web/index.html", "utf8") });
  for (const path of ["/cli.js", "/../cli.js", "/%2e%2e/cli.js", "/index.html/..", "/package.json"])
    expect((await ask(url, { path })).status, path).toBe(404);
  expect((await ask(url, { method: "POST" })).status).toBe(405);
  expect((await ask(url, { headers: { Host: "example.org" } })).status).toBe(403);
  // On Windows, a signal from another process can only kill.
  expect(await stop()).toBe(isPosix ? 0 : null);
});

test("the server listens on loopback only, and a port that cannot be had is named", async () => {
  const { server } = await servePage(new Uint8Array(), 0);
  onTestFinished(() => void server.close());
  const { address, port } = server.address();
  expect(address).toBe("127.0.0.1");
  expect(spacefill(["ui", "--port", String(port)])).toMatchObject({
    status: 2,
    stderr: `spacefill: cannot serve on port ${port}: it is in use; choose another with --port\n`,
  });
  expect(spacefill(["ui", "--port", "http"]).stderr).toContain("--port must be a whole number from 0 to 65,535");
});
