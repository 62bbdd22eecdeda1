import { RULER_HEIGHT } from './painter.js';
import { ROW_HEIGHT } from './view.js';

const LIGHT = `color-scheme: light; --page: #fff; --panel: #f5f6f8; --text: #1c2430; --dim: #667085; --grid: #e3e6eb; --selected: #e8f0fe;
  --wave: #1f6feb; --fill: #1f6feb22; --unknown: #d1242f; --transfer: #1a7f37; --stalled: #b07400; --cursor: #c2410c; --marker: #8250df; --fail: #d1242f;`;
const DARK = `color-scheme: dark; --page: #0f1319; --panel: #181e27; --text: #e2e8f0; --dim: #93a0b4; --grid: #28303c; --selected: #1b2a41;
  --wave: #58a6ff; --fill: #58a6ff26; --unknown: #ff7b72; --transfer: #3fb950; --stalled: #d8a127; --cursor: #ffa657; --marker: #c79bff; --fail: #ff7b72;`;

export const STYLE = `
:root { ${LIGHT} }
@media (prefers-color-scheme: dark) { :root:not([data-theme=light]) { ${DARK} } }
:root[data-theme=dark] { ${DARK} }
* { box-sizing: border-box; }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--page); color: var(--text); font: 13px system-ui, sans-serif; }
pre, output, .row, .list { font: 12px ui-monospace, Menlo, Consolas, monospace; }
button, select, input { font: inherit; color: inherit; background: var(--page); border: 1px solid var(--grid); border-radius: 5px; padding: 4px 9px; }
button { cursor: pointer; }
button:hover, summary:hover { background: var(--selected); }
small, p, h2 { color: var(--dim); }
p { margin: 8px; }
menu { margin: 0; padding: 7px 12px; display: flex; flex-wrap: wrap; gap: 6px; align-items: center; background: var(--panel); border-bottom: 1px solid var(--grid); }
h1 { font-size: 14px; margin: 0 12px 0 0; }
output { flex: 1; display: flex; gap: 16px; margin-left: 10px; white-space: nowrap; }
output b { font-weight: normal; }
.cursor { color: var(--cursor); }
.marked { color: var(--marker); }
.alarm, .failure summary { color: var(--fail); }
.warning { color: var(--stalled); }
.failure { border-bottom: 1px solid var(--grid); border-left: 4px solid var(--fail); }
.failure summary { padding: 8px 10px; font-weight: 600; cursor: pointer; }
.failure section { display: flex; gap: 8px 36px; flex-wrap: wrap; padding: 0 24px 10px; max-height: 30vh; overflow: auto; }
h2 { font-size: 11px; text-transform: uppercase; letter-spacing: .05em; margin: 0 0 4px; }
h2 button { margin-left: 8px; padding: 0 6px; font-size: 10px; }
pre { margin: 0; }
main { flex: 1; min-height: 0; display: flex; position: relative; }
nav, .rows { flex: none; resize: horizontal; border-right: 1px solid var(--grid); }
nav { width: 220px; display: flex; flex-direction: column; overflow: hidden; background: var(--panel); }
nav input { margin: 8px; }
.list { overflow: auto; padding: 0 6px 12px; }
.list details > :not(summary) { margin-left: 12px; }
.item, .list summary { display: flex; align-items: center; gap: 6px; height: 22px; border-radius: 4px; cursor: pointer; }
.item { width: -webkit-fill-available; width: -moz-available; padding: 0 6px 0 16px; border: 0; background: none; text-align: left; }
.item span, .list summary span, .name, .value { flex: 1; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.list summary::before { content: '▸'; width: 10px; color: var(--dim); }
.list details[open] > summary::before { content: '▾'; }
.add, .fold, .remove, .row i { flex: none; width: 18px; padding: 0; border: 0; background: none; color: var(--dim); }
.rows { width: 330px; overflow: hidden auto; }
.rows.has-marker { min-width: 420px; }
.rows header { position: sticky; top: 0; height: ${RULER_HEIGHT}px; padding: 7px 18px; text-align: right; color: var(--dim); background: var(--panel); border-bottom: 1px solid var(--grid); }
.row { height: ${ROW_HEIGHT}px; display: flex; align-items: center; gap: 4px; cursor: default; }
.row.selected { background: var(--selected); }
.name { direction: rtl; text-align: left; }
.value { flex: 0 0 105px; text-align: right; color: var(--cursor); }
.value.marked { display: none; color: var(--marker); }
.has-marker .value.marked { display: block; }
.row:not(:hover) .remove:not(:focus) { opacity: 0; }
canvas { flex: 1; min-width: 0; width: 0; height: 100%; cursor: crosshair; touch-action: none; }
.help { position: absolute; right: 12px; top: 36px; padding: 10px; border-spacing: 12px 4px; background: var(--panel); border: 1px solid var(--grid); border-radius: 8px; }
.help td:first-child { color: var(--dim); }
`;
