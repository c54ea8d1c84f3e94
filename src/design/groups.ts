// Rows of a table that are taken or left together, such as replicates.

import { ImpossibleError, InputError } from "../base/errors.js";
import { commonest, groupedBy } from "../base/points.js";
import { counted } from "../base/words.js";
import type { Column } from "./table.js";

export class Groups {
  private readonly members: number[][];

  /** n groups are to be chosen. */
  constructor(
    private readonly labels: readonly string[],
    n: number,
  ) {
    const blank = labels.indexOf("");
    if (blank >= 0) throw new InputError(`row ${blank + 1} has no value in the column that \`group\` names`);
    this.members = [...groupedBy(labels.length, (row) => labels[row]).values()];
    if (n > this.count)
      throw new ImpossibleError(
        `with \`group\`, \`n\` counts groups: the table has ${counted(this.count, "group")}, and ${n} were asked for`,
      );
  }

  get count(): number {
    return this.members.length;
  }

  /** A row for each group, with the mean of its numbers and its commonest texts; and then the existing rows as they are. */
  columns(columns: readonly Column[]): Column[] {
    const { members, labels } = this;
    return columns.map(({ name, cells }) => {
      if (!(cells instanceof Float64Array)) {
        const texts = members.map((rows) => commonest(rows.map((row) => cells[row])));
        return { name, cells: texts.concat(cells.slice(labels.length)) };
      }
      const means = members.map((rows) => rows.reduce((mean, row, k) => mean + (cells[row] - mean) / (k + 1), 0));
      return { name, cells: Float64Array.from([...means, ...cells.subarray(labels.length)]) };
    });
  }

  rowsOf(groups: readonly number[]): number[] {
    return groups.flatMap((group) => this.members[group]).sort((a, b) => a - b);
  }
}
