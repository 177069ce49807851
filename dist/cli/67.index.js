"use strict";exports.id=67,exports.ids=[67],exports.modules={2067:(e,t,n)=>{n.r(t),n.d(t,{commandHelp:()=>i,overview:()=>o});var a=n(3494),r=n(3313);function o(){return`PyGuard catches drift in a Python environment before it breaks the build.

Usage: pyguard COMMAND [OPTIONS]

Commands:
${d(Object.entries(a.L).map(([e,{summary:t}])=>[e,t]))}

Example:
  pyguard accept    # record the environment, then commit .pyguard/default.json
  pyguard check     # later, and in CI

Exit codes: 0 passed, 1 a finding at or above --fail-on, 2 could not check.
Run \`pyguard COMMAND --help\` for a command's options, or \`pyguard --version\`.
`}function i(e,{summary:t,operands:n=[],flags:o,example:p}){let m=[...o,...a.g].map(e=>{let{placeholder:t="",help:n}=(0,r.Jt)(e);return[`--${e} ${t}`.trim(),n]});return`${t}.

Usage: ${["pyguard",e,"[OPTIONS]",...n].join(" ")}

Options:
${d(m)}

Example:
  ${p}
`}function d(e){let t=Math.min(Math.max(...e.map(([e])=>e.length)),24)+4,n=`
${" ".repeat(t)}`,a=RegExp(String.raw`\S.{0,${100-t-1}}(?= |$)`,"g");return e.map(([e,r])=>(e.length+4>t?`  ${e}${n}`:`  ${e}`.padEnd(t))+(r.match(a)??[]).join(n)).join("\n")}}};