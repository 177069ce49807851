"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=246,exports.ids=[246],exports.modules={816:(function(e,t,i){i.d(t,{hX:()=>s,jN:()=>o,nw:()=>u});var n=i(5254);function r(e,t,i){return"gitlab"===e?{host:e,api:`${t}/api/v4`,path:i}:{host:e,api:/^https:\/\/(?:github\.com|[\w-]+\.ghe\.com)$/.test(t)?t.replace("//","//api."):`${t}/api/v3`,path:i}}function s(e=""){let[,t,i,u,o]=/^(https?:\/\/[^/]+)\/([\w./-]+?)\/(pull|(?:-\/)?merge_requests)\/(\d+)(?:\/|$)/.exec((0,n.sK)(e))??[];return t&&i?{repository:r("pull"===u?"github":"gitlab",t,i),pull:{kind:"number",number:Number(o)}}:{}}function u(e="",t="",i){let s=(0,n.sK)(e).replace(/^ssh:\/\/([^/:]+)(?::\d+)?\//,"https://$1/").replace(/^[\w-]+@([^/:]+):/,"https://$1/"),[,a="",l]=/^(https?:\/\/[^/]+)\/([\w./-]+?)(?:\.git)?\/?$/.exec(s)??[],c=i??["github","gitlab"].find(e=>a.includes(e));return{repository:c&&l?r(c,a,l):void 0,pull:o(t)}}function o(e="",t){return/^\d+$/.test(e)?{kind:"number",number:Number(e),base:""===t?void 0:t}:void 0}}),6996:(function(e,t,i){i.d(t,{y3:()=>c,mU:()=>l,Ay:()=>p});var n=i(816),r=i(7934),s=i(3099),u=i(8292);let o=r.Ikc({pull_request:r.lqM(r.Ikc({number:r.aig(),base:r.lqM(r.Ikc({sha:r.lqM(r.YjP())}))})),workflow_run:r.lqM(r.Ikc({event:r.YjP(),head_sha:r.YjP(),head_branch:r.YjP(),head_repository:r.Ikc({full_name:r.YjP()})}))}),a=(e="")=>/^refs\/tags\/(.+)/.exec(e)?.[1],l={github:{detectedBy:["GITHUB_ACTIONS","GITHUB_EVENT_PATH"],build:function(e){let{GITHUB_API_URL:t,GITHUB_REPOSITORY:i,GITHUB_EVENT_PATH:n}=e,a=r.xLC(o,n&&(0,u.M)((0,s.io)(n)?.toString()??"")),{pull_request:l,workflow_run:c}=a.success?a.output:{},p=c?.event==="pull_request"?{kind:"head",commit:c.head_sha,branch:c.head_branch,repository:c.head_repository.full_name}:void 0;return{repository:t&&i?{host:"github",api:t,path:i}:void 0,pull:l?{kind:"number",number:l.number,base:l.base?.sha}:p,queued:"merge_group"===e.GITHUB_EVENT_NAME||void 0}},tag:e=>a(e.GITHUB_REF)},gitlab:{detectedBy:["GITLAB_CI"],build:function(e){let[,t,i]=/^([^!,]+)!(\d+)/.exec(e.CI_OPEN_MERGE_REQUESTS??"")??[],[r,s]=[e.CI_API_V4_URL,e.CI_MERGE_REQUEST_PROJECT_ID??t??e.CI_PROJECT_ID],u=[e.CI_MERGE_REQUEST_TARGET_BRANCH_SHA,e.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);return{repository:r&&s?{host:"gitlab",api:r,path:s}:void 0,pull:(0,n.jN)(e.CI_MERGE_REQUEST_IID??i,u)}},tag:e=>e.CI_COMMIT_TAG},circleci:{detectedBy:["CIRCLECI"],build:e=>({...(0,n.nw)(e.CIRCLE_REPOSITORY_URL,e.CIRCLE_PR_NUMBER),...(0,n.hX)(e.CIRCLE_PULL_REQUEST)}),tag:e=>e.CIRCLE_TAG},azure:{detectedBy:["TF_BUILD"],build:e=>(0,n.nw)(e.BUILD_REPOSITORY_URI,e.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER??e.SYSTEM_PULLREQUEST_PULLREQUESTID,e.BUILD_REPOSITORY_PROVIDER?.startsWith("GitHub")?"github":void 0),tag:e=>a(e.BUILD_SOURCEBRANCH)},bitbucket:{detectedBy:["BITBUCKET_BUILD_NUMBER","BITBUCKET_COMMIT"],build:e=>({pull:(0,n.jN)(e.BITBUCKET_PR_ID)}),tag:e=>e.BITBUCKET_TAG},jenkins:{detectedBy:["JENKINS_URL"],build:e=>({...(0,n.nw)(e.GIT_URL,e.CHANGE_ID??e.ghprbPullId),...(0,n.hX)(e.CHANGE_URL??e.ghprbPullLink)}),tag:e=>e.TAG_NAME},buildkite:{detectedBy:["BUILDKITE"],build(e){let t=["github","gitlab"].find(t=>e.BUILDKITE_PIPELINE_PROVIDER?.startsWith(t));return(0,n.nw)(e.BUILDKITE_REPO,e.BUILDKITE_PULL_REQUEST,t)},tag:e=>e.BUILDKITE_TAG}},c=Object.keys(l);function p(e){return c.find(t=>l[t].detectedBy.some(t=>e[t]))}}),2246:(function(e,t,i){i.r(t),i.d(t,{handleInit:()=>T});var n=i(6996),r=i(3024),s=i(6760),u=i(3386),o=i(654),a=i(5254);function l(e,t){return e.map(e=>t+e).join("\n")}function c({project:e,install:t}){return"."===e?t:t.map(t=>`(cd ${(0,a.ZL)(e)} && ${t})`)}function p(e,t,i,n,r){let s="."===e.project?void 0:JSON.stringify(e.project),u=[...s?[`project: ${s}`]:[],...r],a=s?`-${e.project.replace(/[^\w]+/g,"-")}`:"",c=`name: ${t}${a}

on:
${l(i,"  ")}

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
${l(function({needs:e,python:t}){return"pixi"===e?["- uses: prefix-dev/setup-pixi@v0.9.2","  with:","    run-install: false"]:"micromamba"===e?["- uses: mamba-org/setup-micromamba@v3"]:["- uses: actions/setup-python@v6","  with:",`    python-version: '${t}'`]}(e)," ".repeat(6))}
      - name: Install the project${s?`
        working-directory: ${s}`:""}
        run: |
${l(e.install," ".repeat(10))}
      - uses: ${o.Bw}@v1${u.length?`
        with:
${l(u," ".repeat(10))}`:""}
`;return{file:`.github/workflows/${t}${a}.yml`,text:c}}function d(e,t){let i="."===e.project?"":` --project ${(0,a.ZL)(e.project)}`;return[...c(e),"python -m venv /tmp/pyguard",`/tmp/pyguard/bin/pip install "${o.ro.replace("{version}","v1")}"`,`/tmp/pyguard/bin/pyguard check${i} ${t}`]}let h="--comment drift --report junit=pyguard.xml",_=`https://raw.githubusercontent.com/${o.Bw}/v1`,m=({project:e},t)=>"."===e?"":`
${" ".repeat(t)}project: ${JSON.stringify(e)}`,b={github:{configPath:".github/workflows",write:function(e){return p(e,"pyguard",["pull_request:","push:","  branches: [main]"],"pull-requests",[])}},gitlab:{configPath:".gitlab-ci.yml",write:function(e){return{file:".gitlab-ci.yml",text:`include:
  - remote: ${_}/gitlab/pyguard.yml
    inputs:
      image: python:${e.python}-slim${m(e,6)}

pyguard:
  before_script:
${l(c(e),"    - ")}
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
`}}},circleci:{configPath:".circleci",write:function(e){return{file:".circleci/config.yml",text:`version: 2.1

orbs:
  pyguard: ${_}/circleci/orb.yml

workflows:
  pyguard:
    jobs:
      - pyguard/check:
          image: cimg/python:${e.python}${m(e,10)}
          install:
${l(c(e),"            - run: ")}
`}}},azure:{configPath:"azure-pipelines.yml",write:function(e){return{file:"azure-pipelines.yml",text:`pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${e.python}'
  - bash: |
${l(["set -e",...d(e,h)],"      ")}
    displayName: PyGuard
    env:
      PYGUARD_TOKEN: $(PYGUARD_TOKEN)
  - task: PublishTestResults@2
    condition: succeededOrFailed()
    inputs:
      testResultsFormat: JUnit
      testResultsFiles: pyguard.xml
`}}},bitbucket:{configPath:"bitbucket-pipelines.yml",write:function(e){return{file:"bitbucket-pipelines.yml",text:`image: python:${e.python}-slim

pipelines:
  default:
    - step:
        name: PyGuard
        script:
${l(d(e,"--report junit=test-results/pyguard.xml"),"          - ")}
`}}},jenkins:{configPath:"Jenkinsfile",write:function(e){return{file:"Jenkinsfile",text:`pipeline {
  agent { docker { image 'python:${e.python}-slim' } }
  environment {
    HOME = '/tmp'
    PYGUARD_TOKEN = credentials('pyguard-token')
  }
  stages {
    stage('PyGuard') {
      steps {
        sh '''
${l(['export PATH="$HOME/.local/bin:$PATH"',...d(e,h)]," ".repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`}}},buildkite:{configPath:".buildkite",write:function(e){return{file:".buildkite/pipeline.yml",text:`steps:
  - label: PyGuard
    commands:
${l(d(e,h),"      - ")}
    artifact_paths: pyguard.xml
`}}}};var y=i(3099),g=i(2216),E=i(3760),f=i(9217),I=i(4765);let T=(e,t)=>{let i=t.flags.ci,o=void 0===i?void 0:(0,f.yL)(i,n.y3,"ci");return(0,I.x1)(function({projectFolder:e,repositoryFolder:t,variables:i},o){var a;let l,c,{schedule:d}=o,h=n.y3.find(e=>(0,r.existsSync)((0,s.join)(t,b[e].configPath))),_=o.system??(d?void 0:(0,n.Ay)(i)??h)??"github";if(d&&"github"!==_)throw new u.yo("--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.");let m=function({projectFolder:e,repositoryFolder:t}){let i=(0,y.yR)((0,s.join)(e,"pyproject.toml"))??"",n={has:t=>(0,r.existsSync)((0,s.join)(e,t)),hasHereOrAbove:i=>(0,g.T1)(e).some(e=>(0,g.FK)(t,e)&&(0,r.existsSync)((0,s.join)(e,i))),pyprojectMentions:e=>i.includes(e)};return E.T.flatMap(({installation:e})=>e?.(n)??[]).reduce((e,t)=>t.rank<e.rank?t:e)}({projectFolder:e,repositoryFolder:t}),f=(d?function(e){return p(e,"pyguard-upstream",["schedule:","  - cron: '17 5 * * *'","workflow_dispatch:"],"issues",["upstream: true","issue: true"])}:b[_].write)({project:(0,g.iZ)(t,e),python:(a=e,l=/^(?:\w+-)?(3\.\d+)/m.exec((0,y.yR)((0,s.join)(a,".python-version"))??""),c=/^version(?:_info)? = (3\.\d+)/m.exec((0,y.yR)((0,s.join)(a,".venv","pyvenv.cfg"))??""),(l??c)?.[1]??"3.13"),...m}),I=(0,s.join)(t,f.file);return(0,r.existsSync)(I)?[`${(0,g.Gt)(I)} exists and was left as it is. The starter would be:`,"",...f.text.split("\n")]:((0,y.vK)(I,f.text),d)?[`Wrote ${(0,g.Gt)(I)}. It runs every day once it is on the default branch.`]:"github"!==_?[`Wrote ${(0,g.Gt)(I)}. Check its install step${"bitbucket"===_?"":", and store a token for the comment as PYGUARD_TOKEN"}.`,...m.needs?[`The job needs ${m.needs} on its PATH: add it to the image or the agent.`]:[],"Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline."]:[`Wrote ${(0,g.Gt)(I)}. Check its install step, then open a pull request.`,"PyGuard's comment there carries the patch that creates the baseline from CI's own environment.","To hear of new, yanked and vulnerable releases before they land, also run `pyguard init --schedule`."]}(e,{system:o,schedule:t.flags.schedule??!1}),t),0}})};