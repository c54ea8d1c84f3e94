/** The warnings that the command gave before the library's own, for the summary and the report. */
export const warned: string[] = [];

/** Warns at once, since the work that follows may be long. */
export function warn(message: string): void {
  if (warned.includes(message)) return;
  warned.push(message);
  process.stderr.write(`warning: ${message}\n`);
}
