/** Room that is never written takes no memory, so growing fast leaves the least behind. */
const GROWTH = 4;

/** Numbers that come one by one, in a count that nobody knows. */
export class NumberList {
  private room = new Float64Array(GROWTH);
  private length = 0;

  push(value: number): void {
    if (this.length === this.room.length) {
      const { room } = this;
      this.room = new Float64Array(GROWTH * room.length);
      this.room.set(room);
    }
    this.room[this.length++] = value;
  }

  get values(): Float64Array {
    return this.room.subarray(0, this.length);
  }
}
