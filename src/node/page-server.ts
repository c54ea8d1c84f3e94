import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { InputError } from "../base/errors.js";
import { causeOf } from "./files.js";

const LOOPBACK = "127.0.0.1";
/** Another site can point its own name at loopback, and is told from the user by the name that it asks for. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

/** Serves one page on loopback and nothing else: no path ever reaches the disk. Port 0 is any free one. */
export async function servePage(page: Uint8Array, port: number): Promise<{ server: Server; url: string }> {
  const server = createServer(({ method, url = "", headers }, response) => {
    const refuse = (status: number, text: string, more = {}) =>
      response.writeHead(status, { "Content-Type": "text/plain", ...more }).end(`${text}\n`);
    if (!OWN_HOST.test(headers.host ?? "")) return refuse(403, "Open this page as localhost or 127.0.0.1.");
    if (method !== "GET" && method !== "HEAD") return refuse(405, "Method not allowed.", { Allow: "GET, HEAD" });
    if (!/^\/(index\.html)?(\?|$)/.test(url)) return refuse(404, "Not found.");
    return response
      .writeHead(200, {
        "Content-Type": "text/html; charset=utf-8",
        "Content-Length": page.length,
        "Cache-Control": "no-cache",
        // The page states the rest of its policy itself; this part works only as a header.
        "Content-Security-Policy": "frame-ancestors 'none'",
        "X-Content-Type-Options": "nosniff",
      })
      .end(page);
  });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    throw new InputError(`cannot serve on port ${port}: ${causeOf(error)}; choose another with \`port\``);
  }
  return { server, url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/` };
}
