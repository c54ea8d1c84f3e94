/** The colours, type and result styles that the page and the report share. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --paper: #fff; --panel: #f5f6f8; --line: #d9dde3; --frame: #a9b1bc; --ink: #1b2330; --faint: #5a6575;
  --accent: #1457c5; --region: #d3e1f3; --edge: #8fb0dc; --existing: #a85f00; --lit: #e0157a; --kept: #dd6b00;
  --good: #15753c; --bad: #c22525; --bad-paper: #fdf0f0; --warning-paper: #fdf5df;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --paper: #14181f; --panel: #1b212b; --line: #303947; --frame: #566274; --ink: #e4e8ee; --faint: #9ba6b6;
    --accent: #7db4ff; --region: #27374e; --edge: #48668f; --existing: #f0b254; --lit: #ff6ab4; --kept: #ffa04d;
    --good: #5fcf8b; --bad: #ff8a85; --bad-paper: #351d20; --warning-paper: #332b16;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0; background: var(--paper); color: var(--ink);
  font: 14px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif;
}
h1, h2, h3, p, ul, figure { margin: 0; padding: 0; }
h1, h2, h3, p, li { overflow-wrap: anywhere; }
h3 { font-size: 15px; font-weight: 600; }
a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
pre {
  margin: 6px 0; padding: 10px 12px; border-radius: 6px; background: var(--panel);
  white-space: pre-wrap; overflow-wrap: anywhere;
  font: 12.5px/1.5 var(--mono);
}
.caption { margin: 2px 0 8px; max-width: 110ch; color: var(--faint); font-size: 13px; }
.result { display: grid; grid-template-columns: minmax(0, 1fr); gap: 24px; }
.result header h1, .result header h2 { font-size: 22px; font-weight: 600; line-height: 1.25; }
.result header p { margin-top: 2px; color: var(--faint); }
.result header .extent { margin-top: 2px; color: var(--faint); font-size: 15px; font-weight: 400; }
summary { cursor: pointer; }
.headline { font-size: 1.1em; font-weight: 600; }
.broken { padding: 10px 14px; border-left: 3px solid var(--bad); background: var(--bad-paper); }
.broken h3 { color: var(--bad); }
.broken ul { padding-left: 18px; }
.warnings:empty, .figures:empty { display: none; }
.warnings li { padding: 6px 12px; list-style: none; background: var(--warning-paper); }

.findings { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; }
.result .words { list-style: disc; padding-left: 18px; }
.figures { display: flex; flex-wrap: wrap; gap: 24px; }
.figures > figure { flex: 1 1 100%; min-width: 0; }
.figures > .half { flex-basis: 310px; }
.drawing { margin-top: 6px; padding-bottom: 4px; overflow: auto hidden; }
.matrix > div { display: flex; }
.tiles { display: flex; flex-wrap: wrap; align-items: start; gap: 4px 12px; }
.drawing svg.plot { flex: none; max-width: none; overflow: visible; font: inherit; font-size: 11px; color: var(--faint); }
.plot .name { fill: var(--ink); font-size: 12px; font-weight: 500; }
.plot .frame { stroke: var(--frame); }
.plot .outline { fill: var(--region); stroke: var(--edge); stroke-width: 1; }
.plot .barred { fill: var(--panel); stroke: var(--frame); stroke-width: 1; }
.plot .limit-broken { fill: #fbe3e3; fill-opacity: 0.72; stroke: #c22525; stroke-width: 1.5; }
.plot .limit-safe { fill: none; stroke: #fff; stroke-width: 1.5; stroke-dasharray: 5 4; }
.plot .window { color: var(--good); opacity: 0.14; }
.plot .numbering { fill: var(--paper); font-weight: 600; }
.keyed { display: flex; flex-wrap: wrap; align-items: start; gap: 4px 14px; }
.keyed .legend { flex-direction: column; }
.cloud { fill: none; stroke: currentColor; stroke-linecap: round; }
.plot .region, .legend .region { color: var(--region); }
.plot .new, .legend .new { color: var(--accent); }
.plot .existing, .legend .existing { color: var(--existing); }
.plot .faulty, .legend .faulty, .faulty .note { color: var(--bad); }
.plot .guide { stroke: var(--frame); stroke-width: 1; }
.plot .tried { color: var(--frame); opacity: 0.7; }
.plot .feasible { color: var(--good); opacity: 0.7; }
.plot .kept { color: var(--kept); stroke: var(--paper); stroke-width: 0.6; }
.plot [data-run] { stroke: transparent; stroke-width: 6; cursor: pointer; }
.plot .lit { fill: var(--lit); stroke: var(--lit); }
.legend { display: flex; flex-wrap: wrap; gap: 4px 18px; list-style: none; color: var(--faint); font-size: 13px; }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 6px; background: currentColor; }
.legend .new { border-radius: 50%; }
.legend .faulty { clip-path: polygon(50% 0, 100% 100%, 0 100%); }
.legend .region { width: 18px; outline: 1px solid var(--edge); }
.tip {
  position: fixed; z-index: 9; padding: 6px 10px; border-radius: 6px; background: var(--ink); color: var(--paper);
  max-width: 90vw; font-size: 12px; white-space: pre-wrap; pointer-events: none;
}

.result table { border-collapse: separate; border-spacing: 0; font-variant-numeric: tabular-nums; }
.result th, .result td { padding: 4px 12px; border-bottom: 1px solid var(--line); text-align: left; }
.result thead th { color: var(--faint); font-size: 13px; font-weight: 600; }
.result .number { text-align: right; }
.census:not([hidden]) { display: flex; flex-wrap: wrap; gap: 0 48px; }
.census th { padding-left: 0; font-weight: 500; overflow-wrap: anywhere; }
.scores table { width: 100%; max-width: 940px; margin-bottom: 6px; }
.scores tr > :first-child { padding-left: 0; font-weight: 500; }
.scores td, .scores thead th { white-space: nowrap; }
.scores small { display: block; color: var(--faint); font-size: 12.5px; font-weight: 400; }
.scores.model table { max-width: 640px; }
.scores.model h3 { margin: 18px 0 4px; }
.scores.model ul { padding-left: 18px; }
.scores .better { color: var(--good); font-weight: 600; }
.scores .worse { color: var(--bad); font-weight: 600; }
.runs {
  position: relative; width: fit-content; max-width: 100%; max-height: 440px; overflow: auto;
  border: 1px solid var(--line); border-radius: 6px; font-size: 13px; white-space: nowrap;
}
.runs thead th { position: sticky; top: 0; z-index: 1; background: var(--panel); white-space: normal; vertical-align: bottom; }
.runs tbody th { position: sticky; left: 0; background: var(--paper); }
.runs .note { min-width: 200px; white-space: normal; }
.on-paper { display: none; font-size: 13px; }
.runs tbody th, .runs .existing { color: var(--faint); font-weight: 400; }
.runs .lit { background: color-mix(in srgb, var(--lit) 18%, transparent); }
@media screen and (max-width: 560px) {
  .scores tr { display: grid; grid-template-columns: repeat(3, 1fr); }
  .scores tr > :first-child { grid-column: 1 / -1; padding-bottom: 0; border: 0; }
  .scores thead tr > :first-child { display: none; }
}
@media print {
  .result { display: block; }
  .result > * { margin-bottom: 24px; }
  .runs { max-height: none; overflow: visible; border: 0; }
  .runs thead th, .runs tbody th { position: static; }
  .on-screen { display: none; }
  .on-paper { display: block; }
  .on-paper table { margin-bottom: 20px; }
  .result .text, .result .note { white-space: normal; }
  .result :is(th, td) { max-width: 260px; overflow-wrap: break-word; }
  .drawing { overflow: visible; }
  figure, tr, .scores, .on-paper table { break-inside: avoid; }
  h2, h3, .legend { break-after: avoid; }
  .legend i { print-color-adjust: exact; }
}
`;
