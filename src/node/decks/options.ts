// Apart from the code that uses them, so that the package's public types need none of Node's.
export interface DeckOptions {
  /** Each run starts in a new folder inside this one, which keeps its standard output and error. */
  runFolders?: string;
  /** Files to put in each run's folder, with its values for `{{name}}`. A last `.tpl` is dropped from the name. */
  template?: string | readonly string[];
  /** Files and folders to copy into each run's folder. */
  copy?: string | readonly string[];
  /** `NAME=FILE:PATTERN`: the output is the first group of the last match in that file; `-` is standard output. */
  read?: string | readonly string[];
}
