"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=2584,exports.ids=[2584],exports.modules={2584:(function(e,t,i){i.r(t),i.d(t,{run:()=>R});var n=i(2551),r=i(3024),s=i(6760),l=i(3099),u=i(2216),o=i(2218),a=i(6558),p=i(4694);function c(e,t){return e.map(e=>t+e).join("\n")}function d({project:e,install:t}){return"."===e?t:t.map(t=>`(cd ${(0,p.r7)(e)} && ${t})`)}function m(e,t,i,n,r){let s="."===e.project?void 0:JSON.stringify(e.project),l=[...s?[`project: ${s}`]:[],...r],u=s?`-${e.project.replace(/[^\w]+/g,"-")}`:"",o=`name: ${t}${u}

on:
${c(i,"  ")}

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      ${n}: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
${c(function({needs:e,python:t}){return"pixi"===e?["- uses: prefix-dev/setup-pixi@v0.9.2","  with:","    run-install: false"]:"micromamba"===e?["- uses: mamba-org/setup-micromamba@v3"]:["- uses: actions/setup-python@v6","  with:",`    python-version: '${t}'`]}(e)," ".repeat(6))}
      - name: Install the project${s?`
        working-directory: ${s}`:""}
        run: |
${c(e.install," ".repeat(10))}
      - uses: ${a.Bw}@v1${l.length?`
        with:
${c(l," ".repeat(10))}`:""}
`;return{file:`.github/workflows/${t}${u}.yml`,text:o}}let _=(e,t)=>({install:[`python -m pip install ${e}`,t]}),h=e=>({install:[`micromamba create --yes --prefix ./.venv --file ${e}`],needs:"micromamba"});function y(e,t){let i="."===e.project?"":` --project ${(0,p.r7)(e.project)}`;return[...d(e),"python -m venv /tmp/pyguard",`/tmp/pyguard/bin/pip install "${a.ro.replace("{version}","v1")}"`,`/tmp/pyguard/bin/pyguard check${i} ${t}`]}let g="--comment drift --report junit=pyguard.xml",f=`https://raw.githubusercontent.com/${a.Bw}/v1`,E=({project:e},t)=>"."===e?"":`
${" ".repeat(t)}project: ${JSON.stringify(e)}`,b={github:{sign:".github/workflows",write:function(e){return m(e,"pyguard",["pull_request:","push:","  branches: [main]"],"pull-requests",[])}},gitlab:{sign:".gitlab-ci.yml",write:function(e){return{file:".gitlab-ci.yml",text:`include:
  - remote: ${f}/gitlab/pyguard.yml
    inputs:
      image: python:${e.python}-slim${E(e,6)}

pyguard:
  before_script:
${c(d(e),"    - ")}
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
`}}},circleci:{sign:".circleci",write:function(e){return{file:".circleci/config.yml",text:`version: 2.1

orbs:
  pyguard: ${f}/circleci/orb.yml

workflows:
  pyguard:
    jobs:
      - pyguard/check:
          image: cimg/python:${e.python}${E(e,10)}
          install:
${c(d(e),"            - run: ")}
`}}},azure:{sign:"azure-pipelines.yml",write:function(e){return{file:"azure-pipelines.yml",text:`pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${e.python}'
  - bash: |
${c(["set -e",...y(e,g)],"      ")}
    displayName: PyGuard
    env:
      PYGUARD_TOKEN: $(PYGUARD_TOKEN)
  - task: PublishTestResults@2
    condition: succeededOrFailed()
    inputs:
      testResultsFormat: JUnit
      testResultsFiles: pyguard.xml
`}}},bitbucket:{sign:"bitbucket-pipelines.yml",write:function(e){return{file:"bitbucket-pipelines.yml",text:`image: python:${e.python}-slim

pipelines:
  default:
    - step:
        name: PyGuard
        script:
${c(y(e,"--report junit=test-results/pyguard.xml"),"          - ")}
`}}},jenkins:{sign:"Jenkinsfile",write:function(e){return{file:"Jenkinsfile",text:`pipeline {
  agent { docker { image 'python:${e.python}-slim' } }
  environment {
    HOME = '/tmp'
    PYGUARD_TOKEN = credentials('pyguard-token')
  }
  stages {
    stage('PyGuard') {
      steps {
        sh '''
${c(['export PATH="$HOME/.local/bin:$PATH"',...y(e,g)]," ".repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`}}},buildkite:{sign:".buildkite",write:function(e){return{file:".buildkite/pipeline.yml",text:`steps:
  - label: PyGuard
    commands:
${c(y(e,g),"      - ")}
    artifact_paths: pyguard.xml
`}}}};var I=i(3313),T=i(4765);let R=(e,t)=>{let i=t.flags.ci?.at(-1),a=void 0===i?void 0:(0,I.yL)(i,n.y3,"ci");return(0,T.LD)(function({project:e,repository:t,variables:i},a){var p;let c,d,{schedule:y}=a,g=n.y3.find(e=>(0,r.existsSync)((0,s.join)(t,b[e].sign))),f=a.system??(y?void 0:(0,n.Ay)(i)??g)??"github";if(y&&"github"!==f)throw new o.yo("--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.");let E=function(e,t){let i=t=>(0,r.existsSync)((0,s.join)(e,t)),n=(0,l.yR)((0,s.join)(e,"pyproject.toml"))??"";if((0,u.T1)(e).some(e=>(0,u.FK)(t,e)&&(0,r.existsSync)((0,s.join)(e,"uv.lock"))))return _("uv","uv sync --frozen");if(i("pixi.lock"))return{install:["pixi install --frozen"],needs:"pixi"};if(i("conda-lock.yml"))return h("conda-lock.yml");if(i("poetry.lock")||n.includes("[tool.poetry"))return _("poetry","POETRY_VIRTUALENVS_IN_PROJECT=true poetry install");if(i("pdm.lock"))return _("pdm","pdm sync");if(i("Pipfile"))return _("pipenv",`PIPENV_VENV_IN_PROJECT=1 pipenv ${i("Pipfile.lock")?"sync":"install"} --dev`);if(i("pixi.toml")||n.includes("[tool.pixi"))return{install:["pixi install"],needs:"pixi"};let o=["requirements.txt","requirements/dev.txt","requirements/base.txt","pylock.toml"].find(i),a=["environment.yml","environment.yaml"].find(i);if(a&&!o)return h(a);let p=["pyproject.toml","setup.py","setup.cfg"].some(i),c=o||!p?`-r ${o??"requirements.txt"}`:"-e .";return{install:["python -m venv .venv",`.venv/bin/python -m pip install ${c}`]}}(e,t),I=(y?function(e){return m(e,"pyguard-upstream",["schedule:","  - cron: '17 5 * * *'","workflow_dispatch:"],"issues",["upstream: true","issue: true"])}:b[f].write)({project:(0,u.iZ)(t,e),python:(p=e,c=/^(?:\w+-)?(3\.\d+)/m.exec((0,l.yR)((0,s.join)(p,".python-version"))??""),d=/^version(?:_info)? = (3\.\d+)/m.exec((0,l.yR)((0,s.join)(p,".venv","pyvenv.cfg"))??""),(c??d)?.[1]??"3.13"),...E}),T=(0,s.join)(t,I.file);return(0,r.existsSync)(T)?[`${(0,u.SP)(T)} exists and was left as it is. The starter would be:`,"",...I.text.split("\n")]:((0,l.vK)(T,I.text),y)?[`Wrote ${(0,u.SP)(T)}. It runs every day once it is on the default branch.`]:"github"!==f?[`Wrote ${(0,u.SP)(T)}. Check its install step${"bitbucket"===f?"":", and store a token for the comment as PYGUARD_TOKEN"}.`,...E.needs?[`The job needs ${E.needs} on its PATH: add it to the image or the agent.`]:[],"Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline."]:[`Wrote ${(0,u.SP)(T)}. Check its install step, then open a pull request.`,"PyGuard's comment there carries the patch that creates the baseline from CI's own environment.","To hear of new, yanked and vulnerable releases before they land, also run `pyguard init --schedule`."]}(e,{system:a,schedule:t.flags.schedule?.at(-1)==="true"}),t),0}}),1095:(function(e,t,i){i.d(t,{hX:()=>s,jN:()=>u,nw:()=>l});var n=i(4694);function r(e,t,i){return"gitlab"===e?{host:e,api:`${t}/api/v4`,path:i}:{host:e,api:/^https:\/\/(?:github\.com|[\w-]+\.ghe\.com)$/.test(t)?t.replace("//","//api."):`${t}/api/v3`,path:i}}function s(e=""){let[,t,i,l,u]=/^(https?:\/\/[^/]+)\/([\w./-]+?)\/(pull|(?:-\/)?merge_requests)\/(\d+)(?:\/|$)/.exec((0,n.sK)(e))??[];return t&&i?{repository:r("pull"===l?"github":"gitlab",t,i),pull:{number:Number(u)}}:{}}function l(e="",t="",i){let s=(0,n.sK)(e).replace(/^ssh:\/\/([^/:]+)(?::\d+)?\//,"https://$1/").replace(/^[\w-]+@([^/:]+):/,"https://$1/"),[,o="",a]=/^(https?:\/\/[^/]+)\/([\w./-]+?)(?:\.git)?\/?$/.exec(s)??[],p=i??["github","gitlab"].find(e=>o.includes(e));return{repository:p&&a?r(p,o,a):void 0,pull:u(t)}}function u(e="",t){return/^\d+$/.test(e)?{number:Number(e),base:""===t?void 0:t}:void 0}}),2551:(function(e,t,i){i.d(t,{y3:()=>p,mU:()=>a,Ay:()=>c});var n=i(1095),r=i(7934),s=i(3099),l=i(8292);let u=r.Ikc({pull_request:r.lqM(r.Ikc({number:r.aig(),base:r.lqM(r.Ikc({sha:r.lqM(r.YjP())}))})),workflow_run:r.lqM(r.Ikc({event:r.YjP(),head_sha:r.YjP(),head_branch:r.YjP(),head_repository:r.Ikc({full_name:r.YjP()})}))}),o=(e="")=>/^refs\/tags\/(.+)/.exec(e)?.[1],a={github:{signs:["GITHUB_ACTIONS","GITHUB_EVENT_PATH"],build:function(e){let{GITHUB_API_URL:t,GITHUB_REPOSITORY:i,GITHUB_EVENT_PATH:n}=e,o=r.xLC(u,n&&(0,l.M)((0,s.io)(n)?.toString()??"")),{pull_request:a,workflow_run:p}=o.success?o.output:{},c=p?.event==="pull_request"?{commit:p.head_sha,branch:p.head_branch,repository:p.head_repository.full_name}:void 0;return{repository:t&&i?{host:"github",api:t,path:i}:void 0,pull:a?{number:a.number,base:a.base?.sha}:c,queued:"merge_group"===e.GITHUB_EVENT_NAME||void 0}},tag:e=>o(e.GITHUB_REF)},gitlab:{signs:["GITLAB_CI"],build:function(e){let[,t,i]=/^([^!,]+)!(\d+)/.exec(e.CI_OPEN_MERGE_REQUESTS??"")??[],[r,s]=[e.CI_API_V4_URL,e.CI_MERGE_REQUEST_PROJECT_ID??t??e.CI_PROJECT_ID],l=[e.CI_MERGE_REQUEST_TARGET_BRANCH_SHA,e.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);return{repository:r&&s?{host:"gitlab",api:r,path:s}:void 0,pull:(0,n.jN)(e.CI_MERGE_REQUEST_IID??i,l)}},tag:e=>e.CI_COMMIT_TAG},circleci:{signs:["CIRCLECI"],build:e=>({...(0,n.nw)(e.CIRCLE_REPOSITORY_URL,e.CIRCLE_PR_NUMBER),...(0,n.hX)(e.CIRCLE_PULL_REQUEST)}),tag:e=>e.CIRCLE_TAG},azure:{signs:["TF_BUILD"],build:e=>(0,n.nw)(e.BUILD_REPOSITORY_URI,e.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER??e.SYSTEM_PULLREQUEST_PULLREQUESTID,e.BUILD_REPOSITORY_PROVIDER?.startsWith("GitHub")?"github":void 0),tag:e=>o(e.BUILD_SOURCEBRANCH)},bitbucket:{signs:["BITBUCKET_BUILD_NUMBER","BITBUCKET_COMMIT"],build:e=>({pull:(0,n.jN)(e.BITBUCKET_PR_ID)}),tag:e=>e.BITBUCKET_TAG},jenkins:{signs:["JENKINS_URL"],build:e=>({...(0,n.nw)(e.GIT_URL,e.CHANGE_ID??e.ghprbPullId),...(0,n.hX)(e.CHANGE_URL??e.ghprbPullLink)}),tag:e=>e.TAG_NAME},buildkite:{signs:["BUILDKITE"],build(e){let t=["github","gitlab"].find(t=>e.BUILDKITE_PIPELINE_PROVIDER?.startsWith(t));return(0,n.nw)(e.BUILDKITE_REPO,e.BUILDKITE_PULL_REQUEST,t)},tag:e=>e.BUILDKITE_TAG}},p=Object.keys(a);function c(e){return p.find(t=>a[t].signs.some(t=>e[t]))}})};
//f68ae82a9b38e8836cc2d839ed6d918516e236b5e2817bf14addcb958465e0b9