"use strict";exports.id=63,exports.ids=[63],exports.modules={2063:(e,t,n)=>{n.r(t),n.d(t,{run:()=>u});var s=n(3024),i=n(6760),r=n(3099),o=n(2216),p=n(6558);function l(e,t){return e.map(e=>t+e).join("\n")}var c=n(4765);let u=(e,t)=>((0,c.LD)(function({project:e,repository:t}){var n,c,u,a,y;let m,h,v,d,f,$,j=(c={project:(0,o.iZ)(t,e),python:(n=e,m=/^(?:\w+-)?(3\.\d+)/m.exec((0,r.yR)((0,i.join)(n,".python-version"))??""),h=/^version(?:_info)? = (3\.\d+)/m.exec((0,r.yR)((0,i.join)(n,".venv","pyvenv.cfg"))??""),(m??h)?.[1]??"3.13"),install:function(e,t){let n=t=>(0,s.existsSync)((0,i.join)(e,t));if((0,o.T1)(e).some(e=>(0,o.FK)(t,e)&&(0,s.existsSync)((0,i.join)(e,"uv.lock"))))return["python -m pip install uv","uv sync --frozen"];if(n("poetry.lock")||(0,r.yR)((0,i.join)(e,"pyproject.toml"))?.includes("[tool.poetry"))return["python -m pip install poetry","POETRY_VIRTUALENVS_IN_PROJECT=true poetry install"];if(n("pdm.lock"))return["python -m pip install pdm","pdm sync"];if(n("Pipfile"))return["python -m pip install pipenv",`PIPENV_VENV_IN_PROJECT=1 pipenv ${n("Pipfile.lock")?"sync":"install"} --dev`];let p=["requirements.txt","requirements/dev.txt","requirements/base.txt","pylock.toml"].find(n),l=["pyproject.toml","setup.py","setup.cfg"].some(n);return["python -m venv .venv",`.venv/bin/python -m pip install ${p||!l?`-r ${p??"requirements.txt"}`:"-e ."}`]}(e,t)},u="pyguard",a=["pull_request:","push:","  branches: [main]"],y=[],d=[...(v="."===c.project?void 0:JSON.stringify(c.project))?[`project: ${v}`]:[],...y],f=v?`-${c.project.replace(/[^\w]+/g,"-")}`:"",$=`name: ${u}${f}

on:
${l(a,"  ")}

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: '${c.python}'
      - name: Install the project${v?`
        working-directory: ${v}`:""}
        run: |
${l(c.install," ".repeat(10))}
      - uses: ${p.B}@v1${d.length?`
        with:
${l(d," ".repeat(10))}`:""}
`,{file:`.github/workflows/${u}${f}.yml`,text:$}),x=(0,i.join)(t,j.file);return(0,s.existsSync)(x)?[`${(0,o.SP)(x)} exists and was left as it is. The starter would be:`,"",...j.text.split("\n")]:((0,r.vK)(x,j.text),[`Wrote ${(0,o.SP)(x)}. Check its install step, then open a pull request.`,"PyGuard's comment there carries the patch that creates the baseline from CI's own environment."])}(e),t),0)}};