"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=7057,exports.ids=[7057],exports.modules={7057:(function(e,t,a){a.r(t),a.d(t,{renderHtml:()=>d});var r=a(7598),n=a(6604),i=a(603);let o=`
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
`,l=`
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
`;var s=a(4918),c=a(9600);function d(e){let t=(0,i.Fe)(e),a=(0,s.M)(`PyGuard: ${(0,c.WJ)(e)} in ${(0,c.z8)(e)}`),n=e=>`'sha256-${(0,r.createHash)("sha256").update(e).digest("base64")}'`;return`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${n(o)}; script-src ${n(l)}">
<title>${a}</title>
<style>${o}</style>
</head>
<body>
<h1 class="${e.passed?"none":e.severity}">${a}</h1>
<p>${m((0,c.IY)(e))}</p>
<input type="search" placeholder="Filter by package" aria-label="Filter by package">
<label><input type="checkbox"> Only packages that differ</label>
${function(e){let t=e.flatMap(({name:e,report:{snapshot:t,severity:a}})=>t?{name:e,snapshot:t,severity:a}:[]);if(!t.length)return"";let a=new Set(t.flatMap(({snapshot:e})=>[...Object.keys(e.packages),...Object.keys(e.condaPackages)])),r=[p("Python",t.map(({snapshot:e})=>e.python.version)),p("Platform",t.map(({snapshot:{platform:e}})=>`${e.os} ${e.architecture}`)),...[...a].sort().map(e=>p(e,t.map(({snapshot:t})=>(({packages:e,condaPackages:t},a)=>e[a]?.own?"this project":(e[a]??t[a])?.version??"\u2013")(t,e))))],n=t.map(({name:e,severity:t})=>`<th scope="col" class="${t}">${(0,s.M)(e)}</th>`);return`<h2>Packages</h2>
<div class="grid" tabindex="0"><table>
<thead><tr><th scope="col">Package</th>${n.join("")}</tr></thead>
<tbody>
${r.join("\n")}
</tbody></table></div>`}(t)}
<h2>Findings</h2>
${t.map(({name:e,report:a})=>{var r,n,i;let o,l;return r=e,n=a,i=t.length,o=n.findings.map(e=>{let t=[...(0,c.vE)(e),...e.fix?[`Fix: ${e.fix}`]:[]].map(e=>`<small>${m(e)}</small>`),a=e.changelog?` <a href="${(0,s.M)(e.changelog)}" rel="noreferrer">Changelog</a>`:"";return`<li data-name="${(0,s.M)(e.subject)}"><b class="${e.severity}">${e.severity}</b> ${m(e.message)}${a}${t.join("")}</li>`}),l=`${(0,s.M)(r)}: <span class="${n.severity}">${(0,c.WJ)(n)}</span>`,`<details${1===i||!n.passed?" open":""}><summary>${l}</summary><ul>${o.join("\n")||"<li>No findings.</li>"}</ul></details>`}).join("\n")}
${h("Skipped",e.skipped.map(({section:e,reason:t})=>`\`${e}\`: ${t}`))}
${h("Warnings",e.warnings)}
<script>${l}<\/script>
</body>
</html>
`}function m(e){return(0,s.M)(e).replace(/`([^`]+)`/g,"<code>$1</code>")}function p(e,t){let[a,r]=[...(0,n.$z)(t,e=>e).values()].sort((e,t)=>t.length-e.length),i=a?.length===r?.length?void 0:a?.[0],o=t.map(e=>`<td${e===i?"":' class="outlier"'}>${(0,s.M)(e)}</td>`);return`<tr data-name="${(0,s.M)(e)}"${r?"":' class="same"'}><th scope="row">${(0,s.M)(e)}</th>${o.join("")}</tr>`}function h(e,t){return t.length?`<h2>${e}</h2>
<ul>${t.map(e=>`<li>${m(e)}</li>`).join("\n")}</ul>`:""}}),4918:(function(e,t,a){a.d(t,{M:()=>n});var r=a(4694);function n(e){return(0,r.TN)(e).replace(/[<>&"']/g,e=>`&#${e.charCodeAt(0)};`)}})};
//a469f99ec678ad4b3e9783c166f56ed113c2491c8d69ae3296a16fb03c97d838