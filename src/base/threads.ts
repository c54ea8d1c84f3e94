// Worker threads in Node and in browsers. They share no memory, so a page needs no cross-origin isolation.

const MOST_BY_DEFAULT = 8;

/** Node's modules are asked for at run time, so that a bundler for browsers never meets them. */
const nodeThreads = () => globalThis.process?.getBuiltinModule?.("node:worker_threads");

export function defaultThreads(): number {
  const cores = globalThis.process?.getBuiltinModule?.("node:os").availableParallelism();
  return Math.min(cores ?? globalThis.navigator?.hardwareConcurrency ?? 1, MOST_BY_DEFAULT);
}

export interface Thread<Sent> {
  send(message: Sent): void;
  stop(): void;
}

/** Starts a script, which needs no file. Where workers are forbidden, this throws or calls `fail`. */
export function startThread<Sent, Received>(
  source: string,
  receive: (message: Received) => void,
  fail: () => void,
): Thread<Sent> {
  const node = nodeThreads();
  if (node) {
    // The process's own flags could turn the script into a module, or load a compiler first.
    const worker = new node.Worker(source, { eval: true, execArgv: [], env: {} });
    worker.on("message", receive).on("messageerror", fail).on("error", fail).on("exit", fail);
    return { send: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
  }
  const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const worker = new Worker(address);
  worker.onmessage = ({ data }) => receive(data);
  worker.onmessageerror = fail;
  worker.onerror = (event) => {
    event.preventDefault();
    fail();
  };
  return {
    send: (message) => worker.postMessage(message),
    stop() {
      worker.terminate();
      URL.revokeObjectURL(address);
    },
  };
}

/** Within a thread: listens to the one that started it, and gives the way to answer. */
export function joinParent<Sent, Received>(
  receive: (message: Received) => void,
  fail: () => void,
): (message: Sent) => void {
  const port = (nodeThreads()?.parentPort ?? globalThis) as unknown as MessagePort;
  port.addEventListener("message", ({ data }) => receive(data));
  port.addEventListener("messageerror", fail);
  return (message) => port.postMessage(message);
}
