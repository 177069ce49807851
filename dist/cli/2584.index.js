"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=2584,exports.ids=[2584],exports.modules={2584:(function(e,t,i){i.r(t),i.d(t,{run:()=>f});var n=i(2551),r=i(3024),s=i(6760),u=i(3099),l=i(2216),o=i(2218),p=i(6558),a=i(4694);function c(e,t){return e.map(e=>t+e).join("\n")}function _({project:e,install:t}){return"."===e?t:t.map(t=>`(cd ${(0,a.r7)(e)} && ${t})`)}function d(e,t,i,n,r){let s="."===e.project?void 0:JSON.stringify(e.project),u=[...s?[`project: ${s}`]:[],...r],l=s?`-${e.project.replace(/[^\w]+/g,"-")}`:"",o=`name: ${t}${l}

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
      - uses: actions/setup-python@v6
        with:
          python-version: '${e.python}'
      - name: Install the project${s?`
        working-directory: ${s}`:""}
        run: |
${c(e.install," ".repeat(10))}
      - uses: ${p.Bw}@v1${u.length?`
        with:
${c(u," ".repeat(10))}`:""}
`;return{file:`.github/workflows/${t}${l}.yml`,text:o}}function h(e,t){let i="."===e.project?"":` --project ${(0,a.r7)(e.project)}`;return[..._(e),"python -m venv /tmp/pyguard",`/tmp/pyguard/bin/pip install "${p.ro.replace("{version}","v1")}"`,`/tmp/pyguard/bin/pyguard check${i} ${t}`]}let m="--comment drift --report junit=pyguard.xml",y=`https://raw.githubusercontent.com/${p.Bw}/v1`,g=({project:e},t)=>"."===e?"":`
${" ".repeat(t)}project: ${JSON.stringify(e)}`,E={github:{sign:".github/workflows",write:function(e){return d(e,"pyguard",["pull_request:","push:","  branches: [main]"],"pull-requests",[])}},gitlab:{sign:".gitlab-ci.yml",write:function(e){return{file:".gitlab-ci.yml",text:`include:
  - remote: ${y}/gitlab/pyguard.yml
    inputs:
      image: python:${e.python}-slim${g(e,6)}

pyguard:
  before_script:
${c(_(e),"    - ")}
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
`}}},circleci:{sign:".circleci",write:function(e){return{file:".circleci/config.yml",text:`version: 2.1

orbs:
  pyguard: ${y}/circleci/orb.yml

workflows:
  pyguard:
    jobs:
      - pyguard/check:
          image: cimg/python:${e.python}${g(e,10)}
          install:
${c(_(e),"            - run: ")}
`}}},azure:{sign:"azure-pipelines.yml",write:function(e){return{file:"azure-pipelines.yml",text:`pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${e.python}'
  - bash: |
${c(["set -e",...h(e,m)],"      ")}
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
${c(h(e,"--report junit=test-results/pyguard.xml"),"          - ")}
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
${c(['export PATH="$HOME/.local/bin:$PATH"',...h(e,m)]," ".repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`}}},buildkite:{sign:".buildkite",write:function(e){return{file:".buildkite/pipeline.yml",text:`steps:
  - label: PyGuard
    commands:
${c(h(e,m),"      - ")}
    artifact_paths: pyguard.xml
`}}}};var b=i(3313),I=i(4765);let f=(e,t)=>{let i=t.flags.ci?.at(-1),p=void 0===i?void 0:(0,b.yL)(i,n.y3,"ci");return(0,I.LD)(function({project:e,repository:t,variables:i},p){var a;let c,_,{schedule:h}=p,m=n.y3.find(e=>(0,r.existsSync)((0,s.join)(t,E[e].sign))),y=p.system??(h?void 0:(0,n.Ay)(i)??m)??"github";if(h&&"github"!==y)throw new o.yo("--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.");let g=(h?function(e){return d(e,"pyguard-upstream",["schedule:","  - cron: '17 5 * * *'","workflow_dispatch:"],"issues",["upstream: true","issue: true"])}:E[y].write)({project:(0,l.iZ)(t,e),python:(a=e,c=/^(?:\w+-)?(3\.\d+)/m.exec((0,u.yR)((0,s.join)(a,".python-version"))??""),_=/^version(?:_info)? = (3\.\d+)/m.exec((0,u.yR)((0,s.join)(a,".venv","pyvenv.cfg"))??""),(c??_)?.[1]??"3.13"),install:function(e,t){let i=t=>(0,r.existsSync)((0,s.join)(e,t));if((0,l.T1)(e).some(e=>(0,l.FK)(t,e)&&(0,r.existsSync)((0,s.join)(e,"uv.lock"))))return["python -m pip install uv","uv sync --frozen"];if(i("poetry.lock")||(0,u.yR)((0,s.join)(e,"pyproject.toml"))?.includes("[tool.poetry"))return["python -m pip install poetry","POETRY_VIRTUALENVS_IN_PROJECT=true poetry install"];if(i("pdm.lock"))return["python -m pip install pdm","pdm sync"];if(i("Pipfile"))return["python -m pip install pipenv",`PIPENV_VENV_IN_PROJECT=1 pipenv ${i("Pipfile.lock")?"sync":"install"} --dev`];let n=["requirements.txt","requirements/dev.txt","requirements/base.txt","pylock.toml"].find(i),o=["pyproject.toml","setup.py","setup.cfg"].some(i);return["python -m venv .venv",`.venv/bin/python -m pip install ${n||!o?`-r ${n??"requirements.txt"}`:"-e ."}`]}(e,t)}),b=(0,s.join)(t,g.file);return(0,r.existsSync)(b)?[`${(0,l.SP)(b)} exists and was left as it is. The starter would be:`,"",...g.text.split("\n")]:((0,u.vK)(b,g.text),h)?[`Wrote ${(0,l.SP)(b)}. It runs every day once it is on the default branch.`]:"github"!==y?[`Wrote ${(0,l.SP)(b)}. Check its install step${"bitbucket"===y?"":", and store a token for the comment as PYGUARD_TOKEN"}.`,"Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline."]:[`Wrote ${(0,l.SP)(b)}. Check its install step, then open a pull request.`,"PyGuard's comment there carries the patch that creates the baseline from CI's own environment.","To hear of new, yanked and vulnerable releases before they land, also run `pyguard init --schedule`."]}(e,{system:p,schedule:t.flags.schedule?.at(-1)==="true"}),t),0}}),1095:(function(e,t,i){i.d(t,{hX:()=>s,jN:()=>l,nw:()=>u});var n=i(4694);function r(e,t,i){return"gitlab"===e?{host:e,api:`${t}/api/v4`,path:i}:{host:e,api:/^https:\/\/(?:github\.com|[\w-]+\.ghe\.com)$/.test(t)?t.replace("//","//api."):`${t}/api/v3`,path:i}}function s(e=""){let[,t,i,u,l]=/^(https?:\/\/[^/]+)\/([\w./-]+?)\/(pull|(?:-\/)?merge_requests)\/(\d+)(?:\/|$)/.exec((0,n.sK)(e))??[];return t&&i?{repository:r("pull"===u?"github":"gitlab",t,i),pull:{number:Number(l)}}:{}}function u(e="",t="",i){let s=(0,n.sK)(e).replace(/^ssh:\/\/([^/:]+)(?::\d+)?\//,"https://$1/").replace(/^[\w-]+@([^/:]+):/,"https://$1/"),[,o="",p]=/^(https?:\/\/[^/]+)\/([\w./-]+?)(?:\.git)?\/?$/.exec(s)??[],a=i??["github","gitlab"].find(e=>o.includes(e));return{repository:a&&p?r(a,o,p):void 0,pull:l(t)}}function l(e="",t){return/^\d+$/.test(e)?{number:Number(e),base:""===t?void 0:t}:void 0}}),2551:(function(e,t,i){i.d(t,{y3:()=>a,mU:()=>p,Ay:()=>c});var n=i(1095),r=i(7934),s=i(3099),u=i(8292);let l=r.Ikc({pull_request:r.lqM(r.Ikc({number:r.aig(),base:r.lqM(r.Ikc({sha:r.lqM(r.YjP())}))})),workflow_run:r.lqM(r.Ikc({event:r.YjP(),head_sha:r.YjP(),head_branch:r.YjP(),head_repository:r.Ikc({full_name:r.YjP()})}))}),o=(e="")=>/^refs\/tags\/(.+)/.exec(e)?.[1],p={github:{signs:["GITHUB_ACTIONS","GITHUB_EVENT_PATH"],build:function(e){let{GITHUB_API_URL:t,GITHUB_REPOSITORY:i,GITHUB_EVENT_PATH:n}=e,o=r.xLC(l,n&&(0,u.M)((0,s.io)(n)?.toString()??"")),{pull_request:p,workflow_run:a}=o.success?o.output:{},c=a?.event==="pull_request"?{commit:a.head_sha,branch:a.head_branch,repository:a.head_repository.full_name}:void 0;return{repository:t&&i?{host:"github",api:t,path:i}:void 0,pull:p?{number:p.number,base:p.base?.sha}:c,queued:"merge_group"===e.GITHUB_EVENT_NAME||void 0}},tag:e=>o(e.GITHUB_REF)},gitlab:{signs:["GITLAB_CI"],build:function(e){let[,t,i]=/^([^!,]+)!(\d+)/.exec(e.CI_OPEN_MERGE_REQUESTS??"")??[],[r,s]=[e.CI_API_V4_URL,e.CI_MERGE_REQUEST_PROJECT_ID??t??e.CI_PROJECT_ID],u=[e.CI_MERGE_REQUEST_TARGET_BRANCH_SHA,e.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);return{repository:r&&s?{host:"gitlab",api:r,path:s}:void 0,pull:(0,n.jN)(e.CI_MERGE_REQUEST_IID??i,u)}},tag:e=>e.CI_COMMIT_TAG},circleci:{signs:["CIRCLECI"],build:e=>({...(0,n.nw)(e.CIRCLE_REPOSITORY_URL,e.CIRCLE_PR_NUMBER),...(0,n.hX)(e.CIRCLE_PULL_REQUEST)}),tag:e=>e.CIRCLE_TAG},azure:{signs:["TF_BUILD"],build:e=>(0,n.nw)(e.BUILD_REPOSITORY_URI,e.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER??e.SYSTEM_PULLREQUEST_PULLREQUESTID,e.BUILD_REPOSITORY_PROVIDER?.startsWith("GitHub")?"github":void 0),tag:e=>o(e.BUILD_SOURCEBRANCH)},bitbucket:{signs:["BITBUCKET_BUILD_NUMBER","BITBUCKET_COMMIT"],build:e=>({pull:(0,n.jN)(e.BITBUCKET_PR_ID)}),tag:e=>e.BITBUCKET_TAG},jenkins:{signs:["JENKINS_URL"],build:e=>({...(0,n.nw)(e.GIT_URL,e.CHANGE_ID??e.ghprbPullId),...(0,n.hX)(e.CHANGE_URL??e.ghprbPullLink)}),tag:e=>e.TAG_NAME},buildkite:{signs:["BUILDKITE"],build(e){let t=["github","gitlab"].find(t=>e.BUILDKITE_PIPELINE_PROVIDER?.startsWith(t));return(0,n.nw)(e.BUILDKITE_REPO,e.BUILDKITE_PULL_REQUEST,t)},tag:e=>e.BUILDKITE_TAG}},a=Object.keys(p);function c(e){return a.find(t=>p[t].signs.some(t=>e[t]))}})};
//ab86c332bd697c00d45ffcd4234b32fe0f9e0ec540120d55c9b0b917edadf06a