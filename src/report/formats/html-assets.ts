export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --panel: #f6f8fa; --text: #1f2328; --dim: #59636e; --line: #d1d9e0;
  --mark: #fff1b8; --none: #1a7f37; --info: #0969da; --minor: #7d5a00; --major: #bc4c00; --critical: #cf222e }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --panel: #161b22; --text: #e6edf3; --dim: #9198a1; --line: #3d444d;
    --mark: #4d3d00; --none: #3fb950; --info: #58a6ff; --minor: #d29922; --major: #f0883e; --critical: #ff7b72 }
}
body { margin: 0 auto; padding: 1.5rem; max-width: 80rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 1.5rem } h2 { margin: 1.75rem 0 .5rem; font-size: 1.15rem }
code, td { font: 13px ui-monospace, monospace } a { color: var(--info) } p { margin: .25rem 0 1rem }
input[type=search] { padding: .4rem .6rem; margin-right: 1rem; width: 18rem; max-width: 100%; font: inherit }
.grid { overflow: auto; max-height: 70vh; border: 1px solid var(--line); border-radius: 6px }
table { border-spacing: 0; min-width: 100% }
th, td { padding: .3rem .75rem; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap }
thead th { position: sticky; top: 0; z-index: 1; background: var(--panel) }
tbody th { position: sticky; left: 0; background: var(--page); font-weight: 500 }
.outlier { background: var(--mark); font-weight: 700 }
details { margin: .5rem 0; padding: .5rem .75rem; background: var(--panel); border-radius: 6px }
summary { cursor: pointer; font-weight: 600 } ul { margin: .5rem 0 0; padding: 0; list-style: none }
li { margin: .4rem 0 } small { display: block; color: var(--dim); font-size: inherit }
.none { color: var(--none) } .info { color: var(--info) } .minor { color: var(--minor) }
.major { color: var(--major) } .critical { color: var(--critical) }
`;

export const SCRIPT = `
const [filter, differences] = document.querySelectorAll('input');
function apply() {
  const wanted = filter.value.trim().toLowerCase();
  for (const item of document.querySelectorAll('[data-name]')) {
    const same = differences.checked && item.classList.contains('same');
    item.hidden = same || !item.dataset.name.toLowerCase().includes(wanted);
  }
}
filter.oninput = differences.onchange = apply;
apply();
`;
