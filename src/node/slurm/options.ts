// What the user may tell sbatch, on the command line and through the environment. sbatch(1) lists both.
import { InputError } from "../../base/errors.js";

/** With these, sbatch would lay out the jobs otherwise, wait for them, submit none, or send them out of squeue's sight. */
const RESERVED = [
  "array",
  "wrap",
  "output",
  "error",
  "input",
  "wait",
  "test-only",
  "clusters",
  "help",
  "usage",
  "version",
];
/** Their letters, also after other letters that take no value, as in -HW. */
const RESERVED_LETTER = /^-[HOQsv]*[aoeiWMhV]/;
const RESERVED_VARIABLES = ["SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_INPUT", "SBATCH_OUTPUT", "SBATCH_WAIT"];
/** squeue(1) and scancel(1) take filters from the environment, which would hide jobs, and sbatch its status for errors. */
const MISLEADING_VARIABLE = /^(SQUEUE|SCANCEL)_|^SLURM_EXIT_ERROR$/;

/** sbatch takes any start of an option's name for the whole. */
function isReserved(option: string): boolean {
  const start = /^--([^=]*)/.exec(option)?.[1];
  return start === undefined ? RESERVED_LETTER.test(option) : RESERVED.some((name) => name.startsWith(start));
}

const clusterVariable = (): string | undefined =>
  ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].find((name) => process.env[name]);

/** Such as "SBATCH_CLUSTERS=west", if the environment names a cluster. */
export function clusterSetting(): string | undefined {
  const name = clusterVariable();
  return name && `${name}=${process.env[name]}`;
}

export function checkSlurmSettings(options: readonly string[], warn: (message: string) => void): void {
  for (const [i, option] of options.entries()) {
    if (isReserved(option))
      throw new InputError(`\`sbatch\` cannot take ${option}: spacefill lays out and follows the jobs itself`);
    // sbatch would take any other word for the script.
    if (!option.startsWith("-") && !/^-[^=]+$/.test(options[i - 1] ?? ""))
      throw new InputError(`\`sbatch\` takes options such as --time=10, got ${option}`);
  }
  const cluster = clusterSetting();
  if (cluster && /,|=all$/i.test(cluster))
    throw new InputError(`${cluster} lets Slurm choose among clusters, but a study is followed on one; name that one`);
  for (const name of RESERVED_VARIABLES)
    if (process.env[name] !== undefined) warn(`${name} is ignored: spacefill lays out and follows the jobs itself`);
}

/** Only sbatch heeds SBATCH_CLUSTERS, so the others are sent to the same cluster by SLURM_CLUSTERS. */
export function slurmEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !MISLEADING_VARIABLE.test(name) && !RESERVED_VARIABLES.includes(name),
  );
  const name = clusterVariable();
  return { ...Object.fromEntries(kept), ...(name && { SLURM_CLUSTERS: process.env[name] }) };
}
