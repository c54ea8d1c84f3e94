/** Milliseconds between looks at the clock. A look that is later than this again has been held up. */
const STEP = 250;

/**
 * Calls `expire` once this process has been awake for so many seconds, and gives the way to call it off. Time during
 * which it was suspended, as by Ctrl-Z, does not count: a run may have ended then, or have waited for its output to be read.
 */
export function afterSecondsAwake(seconds: number, expire: () => void): () => void {
  let left = 1000 * seconds;
  let timer: ReturnType<typeof setTimeout>;
  const wait = () => {
    const [began, step] = [performance.now(), Math.min(left, STEP)];
    timer = setTimeout(() => {
      left -= Math.min(performance.now() - began, step + STEP);
      if (left > 0) wait();
      // Timers come before other events, and one of those may be the run's end.
      else timer = setTimeout(expire, 1);
    }, step);
  };
  wait();
  return () => clearTimeout(timer);
}
