import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { checkOptions, type Options, option } from "../base/option.js";
import { whole } from "../base/shape.js";
import { readBytes } from "../node/files.js";
import { servePage } from "../node/page-server.js";

/** The same port each time, so that bookmarks and open tabs go on working. */
const USUAL_PORT = 7345;
const MOST_PAGE_BYTES = 64 * 2 ** 20;

export const offered = (): Options => ({
  port: option(whole(0, 65535), `default: ${USUAL_PORT} if it is free; 0 is any free one`, { takes: "number" }),
});

export async function run({ port }: { port?: number }): Promise<void> {
  checkOptions(offered(), { port });
  // This module is built into dist/cli/.
  const file = fileURLToPath(new URL("web/index.html", import.meta.url));
  const page = readBytes(file, MOST_PAGE_BYTES);
  const { server, url } = await (port === undefined
    ? servePage(page, USUAL_PORT).catch(() => servePage(page, 0))
    : servePage(page, port));
  const stopped = once(process, "SIGINT");
  process.stdout.write(`${url}\n`);
  process.stderr.write(
    `Open that address in a browser; Ctrl-C stops the server.\nThe page also works as a file: ${file}\n`,
  );
  await stopped;
  server.close().closeAllConnections();
}
