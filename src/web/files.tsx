// Files come from the user's disk and go back there. Nothing is sent anywhere.
import { useRef } from "preact/hooks";
import { InputError } from "../base/errors.js";
import { complain } from "./state.js";

export function save(name: string, content: string | Uint8Array): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A title as the start of a file's name. */
export const stemOf = (title: string): string =>
  title
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join("-")
    .slice(0, 60) ?? "study";

export const TABLE_FILES = ".csv,.tsv,.txt,.dat,.json,.jsonl,.ndjson,.xlsx,.xlsm,.xlsb,.xls,.ods,.gz";

interface OpenProps {
  words: string;
  /** For those who cannot see what the button stands beside. */
  label: string;
  accept: string;
  mostBytes: number;
  open(name: string, bytes: Uint8Array): void | Promise<void>;
}

export function OpenButton({ words, label, accept, mostBytes, open }: OpenProps) {
  const input = useRef<HTMLInputElement>(null);
  const read = async (file: File) => {
    const fail = (cause: string) => new InputError(`cannot read ${file.name}: ${cause}`);
    if (file.size > mostBytes) throw fail(`it is larger than the limit of ${mostBytes / 2 ** 20} MiB`);
    const content = await file.arrayBuffer().catch(({ message }: Error) => Promise.reject(fail(message)));
    await open(file.name, new Uint8Array(content));
  };
  return (
    <>
      <button type="button" title={label} onClick={() => input.current?.click()}>
        {words}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        aria-label={label}
        accept={accept}
        onChange={async ({ currentTarget }) => {
          for (const file of currentTarget.files ?? []) await read(file).catch(complain);
          // Otherwise the same file, once mended, could not be chosen again.
          currentTarget.value = "";
        }}
      />
    </>
  );
}
