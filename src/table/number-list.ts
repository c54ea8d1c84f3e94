/** Parts double in length up to this, so that neither a short list nor a long one wastes much. */
const LONGEST_PART = 2 ** 16;

/** Numbers that come one by one, in a count that nobody knows. Growing copies nothing. */
export class NumberList {
  private readonly parts: Float64Array[] = [];
  private last = new Float64Array(0);
  private used = 0;
  private length = 0;

  push(value: number): void {
    if (this.used === this.last.length) {
      this.last = new Float64Array(Math.min(this.length + 8, LONGEST_PART));
      this.parts.push(this.last);
      this.used = 0;
    }
    this.last[this.used++] = value;
    this.length++;
  }

  joined(): Float64Array {
    const whole = new Float64Array(this.length);
    let at = 0;
    for (const part of this.parts) {
      whole.set(part.subarray(0, this.length - at), at);
      at += part.length;
    }
    return whole;
  }
}
