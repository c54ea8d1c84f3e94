/**
 * Lights up a run in every plot and in the table when it is pointed at, clicked, or reached by the arrow keys.
 * A report carries this function as text, so it must use nothing from outside itself.
 */
export function linkRuns(root: HTMLElement): void {
  const tip = root.appendChild(root.ownerDocument.createElement("div"));
  tip.className = "tip";
  tip.hidden = true;
  let held: string | undefined;

  const runAt = ({ target }: Event) => (target as Element).closest("[data-run]")?.getAttribute("data-run") ?? undefined;
  const rowOf = (run?: string) => root.querySelector<HTMLTableRowElement>(`tr[data-run="${run}"]`);
  const light = (run?: string) => {
    for (const element of root.querySelectorAll(".lit")) element.classList.remove("lit");
    for (const element of root.querySelectorAll(`[data-run="${run}"]`)) element.classList.add("lit");
  };
  const hold = (run?: string) => {
    held = run;
    light(run);
    const row = rowOf(run);
    const box = row?.closest(".runs");
    // Only the table scrolls, so that the plot that was clicked stays in view.
    if (row && box) {
      const lowest = row.offsetTop + 2 * row.offsetHeight - box.clientHeight;
      box.scrollTop = Math.min(Math.max(box.scrollTop, lowest), row.offsetTop - 2 * row.offsetHeight);
    }
  };

  root.addEventListener("pointerover", (event) => {
    const run = runAt(event);
    light(run ?? held);
    const row = event.target instanceof SVGElement ? rowOf(run) : null;
    tip.hidden = !row;
    if (!row) return;
    const names = row.closest("table")?.rows[0].cells;
    const lines = [...row.cells].map((cell, j) => cell.textContent && `${names?.[j].textContent}: ${cell.textContent}`);
    tip.textContent = lines.filter(Boolean).slice(0, 21).join("\n");
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8))}px`;
  });
  root.addEventListener("pointerleave", () => {
    light(held);
    tip.hidden = true;
  });
  root.addEventListener("click", (event) => hold(runAt(event) === held ? undefined : runAt(event)));
  root.addEventListener("keydown", (event) => {
    const first = (event.target as Element).closest(".runs")?.querySelector("[data-run]");
    if (event.key === "Escape") hold();
    if (!first || (event.key !== "ArrowDown" && event.key !== "ArrowUp")) return;
    event.preventDefault();
    const row = rowOf(held);
    const next = row ? (event.key === "ArrowDown" ? row.nextElementSibling : row.previousElementSibling) : first;
    hold(next?.getAttribute("data-run") ?? held);
  });
}
