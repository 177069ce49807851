"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=2067,exports.ids=[2067],exports.modules={2067:(function(e,n,t){t.r(n),t.d(n,{commandHelp:()=>i,overview:()=>o});var r=t(3494),a=t(3313);function o(){return`PyGuard catches drift in a Python environment before it breaks the build.

Usage: pyguard COMMAND [OPTIONS]

Commands:
${d(Object.entries(r.L).map(([e,{summary:n}])=>[e,n]))}

Example:
  pyguard accept    # record the environment, then commit .pyguard/default.json
  pyguard check     # later, and in CI

Exit codes: 0 passed, 1 a finding at or above --fail-on, 2 could not check.
Run \`pyguard COMMAND --help\` for a command's options, or \`pyguard --version\`.
`}function i(e,{summary:n,operands:t=[],flags:o,formats:u,example:p}){let m=[...o,...r.g].map(e=>{let{placeholder:n="",help:t}=(0,a.Jt)(e);return[`--${e} ${n}`.trim(),"format"===e&&u?`One of ${u.join(", ")}. Default: text.`:t]});return`${n}.

Usage: ${["pyguard",e,"[OPTIONS]",...t].join(" ")}

Options:
${d(m)}

Example:
  ${p}
`}function d(e){let n=Math.min(Math.max(...e.map(([e])=>e.length)),24)+4,t=`
${" ".repeat(n)}`,r=RegExp(String.raw`\S.{0,${100-n-1}}(?= |$)`,"g");return e.map(([e,a])=>(e.length+4>n?`  ${e}${t}`:`  ${e}`.padEnd(n))+(a.match(r)??[]).join(t)).join("\n")}})};
//6919be3a596247c96b0e59ae8039dc27ee0d0beb93af7fc583b10a69c72b02c8