"use strict";function __bundleUrl(){return require("node:url").pathToFileURL(__filename).href}exports.id=813,exports.ids=[813],exports.modules={80816:(function(e,t,n){n.d(t,{hX:()=>s,jN:()=>a,nw:()=>o});var i=n(5254);function r(e,t,n){return"gitlab"===e?{host:e,api:`${t}/api/v4`,path:n}:{host:e,api:/^https:\/\/(?:github\.com|[\w-]+\.ghe\.com)$/.test(t)?t.replace("//","//api."):`${t}/api/v3`,path:n}}function s(e=""){let[,t,n,o,a]=/^(https?:\/\/[^/]+)\/([\w./-]+?)\/(pull|(?:-\/)?merge_requests)\/(\d+)(?:\/|$)/.exec((0,i.sK)(e))??[];return t&&n?{repository:r("pull"===o?"github":"gitlab",t,n),pull:{kind:"number",number:Number(a)}}:{}}function o(e="",t="",n){let s=(0,i.sK)(e).replace(/^ssh:\/\/([^/:]+)(?::\d+)?\//,"https://$1/").replace(/^[\w-]+@([^/:]+):/,"https://$1/"),[,u="",l]=/^(https?:\/\/[^/]+)\/([\w./-]+?)(?:\.git)?\/?$/.exec(s)??[],c=n??["github","gitlab"].find(e=>u.includes(e));return{repository:c&&l?r(c,u,l):void 0,pull:a(t)}}function a(e="",t={}){return/^\d+$/.test(e)?{kind:"number",number:Number(e),...t}:void 0}}),66996:(function(e,t,n){n.d(t,{y3:()=>d,mU:()=>c,tI:()=>h,Ay:()=>p});var i=n(80816),r=n(77934),s=n(83099),o=n(38292);let a=r.lqM(r.Ikc({sha:r.lqM(r.YjP())})),u=r.Ikc({pull_request:r.lqM(r.Ikc({number:r.aig(),base:a,head:a})),workflow_run:r.lqM(r.Ikc({event:r.YjP(),head_sha:r.YjP(),head_branch:r.YjP(),head_repository:r.Ikc({full_name:r.YjP()})}))}),l=(e="")=>/^refs\/tags\/(.+)/.exec(e)?.[1],c={github:{detectedBy:["GITHUB_ACTIONS","GITHUB_EVENT_PATH"],revision:["GITHUB_REF","GITHUB_SHA"],build:function(e){let{GITHUB_API_URL:t,GITHUB_REPOSITORY:n,GITHUB_EVENT_PATH:i}=e,a=r.xLC(u,i&&(0,o.M)((0,s.io)(i)?.toString()??"")),{pull_request:l,workflow_run:c}=a.success?a.output:{},d=c?.event==="pull_request"?{kind:"head",commit:c.head_sha,branch:c.head_branch,repository:c.head_repository.full_name}:void 0,p="pull_request_target"===e.GITHUB_EVENT_NAME;return{repository:t&&n?{host:"github",api:t,path:n}:void 0,pull:(l&&{kind:"number",number:l.number,base:l.base?.sha,head:l.head?.sha,merge:p?void 0:e.GITHUB_SHA,mayBeElsewhere:p})??d,queued:"merge_group"===e.GITHUB_EVENT_NAME||void 0}},tag:e=>l(e.GITHUB_REF)},gitlab:{detectedBy:["GITLAB_CI"],revision:["CI_COMMIT_BRANCH","CI_COMMIT_SHA"],build:function(e){let[,t,n]=/^([^!,]+)!(\d+)/.exec(e.CI_OPEN_MERGE_REQUESTS??"")??[],[r,s]=[e.CI_API_V4_URL,e.CI_MERGE_REQUEST_PROJECT_ID??t??e.CI_PROJECT_ID],o=[e.CI_MERGE_REQUEST_TARGET_BRANCH_SHA,e.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);return{repository:r&&s?{host:"gitlab",api:r,path:s}:void 0,pull:(0,i.jN)(e.CI_MERGE_REQUEST_IID??n,{base:o,head:e.CI_MERGE_REQUEST_SOURCE_BRANCH_SHA})}},tag:e=>e.CI_COMMIT_TAG},circleci:{detectedBy:["CIRCLECI"],revision:["CIRCLE_BRANCH","CIRCLE_SHA1"],build:e=>({...(0,i.nw)(e.CIRCLE_REPOSITORY_URL,e.CIRCLE_PR_NUMBER),...(0,i.hX)(e.CIRCLE_PULL_REQUEST)}),tag:e=>e.CIRCLE_TAG},azure:{detectedBy:["TF_BUILD"],revision:["BUILD_SOURCEBRANCH","BUILD_SOURCEVERSION"],build:function(e){let t=e.BUILD_REPOSITORY_PROVIDER?.startsWith("GitHub")?"github":void 0,n=e.BUILD_SOURCEBRANCH?.endsWith("/merge");return{repository:(0,i.nw)(e.BUILD_REPOSITORY_URI,"",t).repository,pull:(0,i.jN)(e.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER??e.SYSTEM_PULLREQUEST_PULLREQUESTID,{head:e.SYSTEM_PULLREQUEST_SOURCECOMMITID,merge:n?e.BUILD_SOURCEVERSION:void 0})}},tag:e=>l(e.BUILD_SOURCEBRANCH)},bitbucket:{detectedBy:["BITBUCKET_BUILD_NUMBER","BITBUCKET_COMMIT"],revision:["BITBUCKET_BRANCH","BITBUCKET_COMMIT"],build:e=>({pull:(0,i.jN)(e.BITBUCKET_PR_ID)}),tag:e=>e.BITBUCKET_TAG},jenkins:{detectedBy:["JENKINS_URL"],revision:["BRANCH_NAME","GIT_COMMIT"],build:e=>({...(0,i.nw)(e.GIT_URL,e.CHANGE_ID??e.ghprbPullId),...(0,i.hX)(e.CHANGE_URL??e.ghprbPullLink)}),tag:e=>e.TAG_NAME},buildkite:{detectedBy:["BUILDKITE"],revision:["BUILDKITE_BRANCH","BUILDKITE_COMMIT"],build(e){let t=["github","gitlab"].find(t=>e.BUILDKITE_PIPELINE_PROVIDER?.startsWith(t));return(0,i.nw)(e.BUILDKITE_REPO,e.BUILDKITE_PULL_REQUEST,t)},tag:e=>e.BUILDKITE_TAG}},d=Object.keys(c);function p(e){return d.find(t=>c[t].detectedBy.some(t=>e[t]))}function h(e,t){let[n="",i=""]=c[e].revision.map(e=>t[e]),r=n.replace(/^refs\/heads\//,"");return r&&!r.startsWith("refs/")&&!c[e].tag(t)&&/^[\da-f]{40,64}$/.test(i)?{branch:r,commit:i}:void 0}}),5813:(function(e,t,n){n.r(t),n.d(t,{handleInit:()=>z});var i=n(66996),r=n(73024),s=n(76760),o=n(83386),a=n(20654),u=n(5254),l=n(38815);function c(e,t){return e.map(e=>t+e).join("\n")}function d({project:e},t){return Object.entries({project:"."===e?void 0:e,...t}).flatMap(([e,t])=>void 0===t?[]:`${e}: ${p(t)}`)}function p(e){return(0,l.As)(e,{lineWidth:0,blockQuote:!1}).trim()}function h({project:e,install:t}){return"."===e?t:t.map(t=>`(cd ${(0,u.ZL)(e)} && ${t})`)}let m=["schedule:","  - cron: '17 5 * * *'","workflow_dispatch:"],f='contains(fromJSON(\'["schedule", "workflow_dispatch"]\'), github.event_name)';function g({needs:e,python:t}){let n=["- uses: actions/checkout@v6","  with:","    persist-credentials: false"];return"pixi"===e?[...n,"- uses: prefix-dev/setup-pixi@v0.9.2","  with:","    run-install: false"]:"micromamba"===e?[...n,"- uses: mamba-org/setup-micromamba@v3"]:[...n,"- uses: actions/setup-python@v6","  with:",`    python-version: '${t}'`]}function _({project:e,install:t}){return["- name: Install the project",..."."===e?[]:[`  working-directory: ${p(e)}`],"  run: |",...t.map(e=>`    ${e}`)]}function y(e,t){let n=d(e,t).map(e=>`    ${e}`);return[`- uses: ${a.Bw}@v1`,...n.length?["  with:",...n]:[]]}function b(e,t,n,i){return`  ${e}:
${c([...t,"runs-on: ubuntu-24.04","permissions:"],"    ")}
${c(n,"      ")}
    steps:
${c(i,"      ")}
`}function E({project:e},t,n,i){let r="."===e?"":`-${e.replace(/[^\w]+/g,"-")}`,s=`name: ${t}${r}

on:
${c(n,"  ")}

permissions:
  contents: read

jobs:
${i.join("\n")}`;return{file:`.github/workflows/${t}${r}.yml`,text:s}}function I(e,t){let n="."===e.project?"":` --project ${(0,u.ZL)(e.project)}`,i=e.test?` --test ${(0,u.ZL)(e.test)}`:"";return[...h(e),"python -m venv /tmp/pyguard",`/tmp/pyguard/bin/pip install "${a.ro.replace("{version}","v1")}"`,`/tmp/pyguard/bin/pyguard check${n}${i} ${t}`]}let v="--comment drift --report junit=pyguard.xml",w=`https://raw.githubusercontent.com/${a.Bw}/v1`,$={github:{configPath:".github/workflows",write:function(e){let{branch:t,test:n,isHoldable:i}=e,r=["pull_request:","merge_group:","push:",`  branches: [${p(t)}]`],s=[...g(e),...n&&i?y(e,{mode:"hold"}):[],..._(e),...y(e,{test:n})],o=["contents: read","pull-requests: write"];if(!n)return E(e,"pyguard",r,[b("check",[],o,s)]);let a=[...g(e),..._(e),...y(e,{mode:"advance",test:n,publish:!1}),"  id: advance","- uses: actions/upload-artifact@v6","  if: ${{ !cancelled() && steps.advance.outputs.report }}","  with:","    name: pyguard-advance","    path: ${{ steps.advance.outputs.report }}"],u=["- uses: actions/download-artifact@v7","  with:","    name: pyguard-advance","    path: reports",...y({...e,project:"."},{mode:"merge",reports:"reports",issue:!0})];return E(e,"pyguard",[...r,...m],[b("check",[`if: $\{{ !${f} }}`],o,s),`  # This job runs new third-party code, so its token cannot write.
${b("advance",[`if: ${f}`],["contents: read"],a)}`,b("publish",["needs: advance","if: ${{ !cancelled() && needs.advance.result != 'skipped' }}"],["contents: write","pull-requests: write","issues: write"],u)])}},gitlab:{configPath:".gitlab-ci.yml",write:function(e){let{test:t,isHoldable:n,existing:i=""}=e,r=t=>`  - remote: ${w}/gitlab/pyguard.yml
    inputs:
${c(d(e,{image:`python:${e.python}-slim`,...t}),"      ")}
`,s=c(h(e).map(p),"    - "),o=c(i.includes("merge_request")||i.includes("CI_MERGE_REQUEST")?['$CI_PIPELINE_SOURCE == "merge_request_event"',"$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH"]:["$CI_COMMIT_BRANCH"],"    - if: "),a=".gitlab-ci.yml";return t?{file:a,text:`include:
${r({test:t})}
pyguard:
  environment: { name: pyguard-comment, action: verify }
  before_script:${n?"\n    - !reference [.pyguard-hold, before_script]":""}
${s}
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: never
${o}

# This job runs new third-party code. It is in no environment that has a token, and hands on only its report.
pyguard-advance:
  extends: .pyguard
  variables: { PYGUARD_INPUT_MODE: advance, PYGUARD_INPUT_PUBLISH: 'false' }
  before_script:
${s}
  artifacts: { when: always, paths: [pyguard-output/reports] }
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"

pyguard-publish:
  extends: .pyguard
  variables: { PYGUARD_INPUT_MODE: merge, PYGUARD_INPUT_ISSUE: 'true' }
  environment: { name: pyguard-publish, action: verify }
  needs: [pyguard-advance]
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: always
`}:{file:a,text:`include:
${r({})}
pyguard:
  before_script:
${s}
  rules:
${o}
`}}},circleci:{configPath:".circleci",write:function(e){let{test:t,isHoldable:n}=e,i=(t,n)=>`      - pyguard/check:
${c([...d(e,{image:`cimg/python:${e.python}`,...t}),...n]," ".repeat(10))}
`,r=h(e).map(e=>`  - run: ${p(e)}`),s=t&&n?["  - pyguard/check:",...d(e,{mode:"hold"}).map(e=>`      ${e}`)]:[],o=`version: 2.1

orbs:
  pyguard: ${w}/circleci/orb.yml

workflows:
  pyguard:
`,a=".circleci/config.yml";if(!t)return{file:a,text:`${o}    jobs:
${i({},["install:",...r])}`};let u="equal: [scheduled_pipeline, '<< pipeline.trigger_source >>']";return{file:a,text:`${o}    unless:
      ${u}
    jobs:
${i({test:t},["context: pyguard-comment","install:",...s,...r])}
  pyguard-advance:
    when:
      ${u}
    jobs:
      # This job runs new third-party code, so it has no context with a token.
${i({name:"advance",mode:"advance",test:t,publish:!1},["install:",...r,"post-steps:","  - persist_to_workspace: { root: pyguard-output, paths: [reports] }"])}${i({name:"publish",mode:"merge",reports:"/tmp/pyguard/reports",issue:!0},["context: pyguard-publish","requires: [advance]","install:","  - attach_workspace: { at: /tmp/pyguard }"])}`}}},azure:{configPath:"azure-pipelines.yml",write:function(e){return{file:"azure-pipelines.yml",text:`pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${e.python}'
  - bash: |
${c(["set -e",...I(e,v)],"      ")}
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
${c(I(e,"--report junit=test-results/pyguard.xml"),"          - ")}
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
${c(['export PATH="$HOME/.local/bin:$PATH"',...I(e,v)]," ".repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`}}},buildkite:{configPath:".buildkite",write:function(e){return{file:".buildkite/pipeline.yml",text:`steps:
  - label: PyGuard
    commands:
${c(I(e,v),"      - ")}
    artifact_paths: pyguard.xml
`}}}};var T=n(71237),R=n(10860),U=n(47874);let C=(0,R.zz)(Object.entries({".*":"*",".+":"?*",".":"?","\\.":".","\\-":"-","\\d":"[0-9]","(?:":"{","(":"{","|":",",")":"}"}));function P(e){let t=e.replace(/^\^|\$$/g,""),n=((t.replace(/\([^()]*\)/g,"").includes("|")?`(${t})`:t).match(/\.[*+]|\\.|\(\?:|\[[\w-]+\]|[^]/g)??[]).map(e=>C[e]??(/^(?:[\w-]|\[.+\])$/.test(e)?e:void 0));return n.includes(void 0)?void 0:n.join("").replace(/\{([^{},]*)\}/g,"$1")}var k=n(83099),B=n(92216),S=n(59858),A=n(81073),L=n(77034),O=n(39812),N=n(83454);let j=[/^(?:unit-?)?test(?:s|ing)?$/,/test/,/^(?:ci|dev|develop|development)$/],M="python -m pytest -q",x=({name:e})=>/^pytest(?:-|$)/.test(e);function H({manifests:e,locks:t}){return e.some(({declarations:e})=>e.some(x))||t.some(({pins:e})=>e.some(x))}var G=n(52055);let D=["3.13","3.12","3.14","3.11","3.10","3.9","3.8","3.15"],K=["Check its install step, then open a pull request.","PyGuard's comment there carries the patch that creates the baseline from CI's own environment."],q=["Check its install step.","Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline."],F={github:'For the daily pull request that moves the baseline, turn on "Allow GitHub Actions to create and approve pull requests" under Settings > Actions > General.',gitlab:"Add a pipeline schedule. Store a Reporter token as PYGUARD_TOKEN for the environment pyguard-comment, and a protected Developer token for pyguard-publish.",circleci:"Add a scheduled trigger, and the contexts pyguard-comment and pyguard-publish, each with its PYGUARD_TOKEN."};var Y=n(49217),Q=n(44765);let z=async(e,t)=>{let n=t.flags.ci,a=void 0===n?void 0:(0,Y.yL)(n,i.y3,"ci");return(0,Q.x1)(await async function(e,t){let{projectFolder:n,repositoryFolder:a,variables:u,files:l,settings:c}=e,{schedule:d}=t,h=i.y3.find(e=>(0,r.existsSync)((0,s.join)(a,$[e].configPath))),f=t.system??(d?void 0:(0,i.Ay)(u)??h)??"github";if(d&&"github"!==f)throw new o.yo("--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.");let I={...(0,T.b)(e),cwd:n},v=(0,G.Wh)(l,c.locks),w=await async function(e,t,n,i){let{folder:o}=e,a=await (0,A.eQ)((0,B.bt)(o),i),u=e=>(0,r.existsSync)((0,s.join)(o,e))&&!a.includes(e),l=e.text((0,s.join)(o,"pyproject.toml"))??"",c=function(e,t){if((0,N.l)(e).filter(e=>/(?:^|\/)(?:tests?|test_\w+|\w+_test)\.py$/.test(e)).length)return!H(t)&&(0,r.existsSync)((0,s.join)(e,"manage.py"))?"python manage.py test":M}(o,t),d={has:u,hasHereOrAbove:e=>u(e)||(0,B.T1)(o).slice(1).some(t=>(0,B.FK)(n,t)&&(0,r.existsSync)((0,s.join)(t,e))),hasHashes:t=>/--hash[= ]|\bhashes\b *=/.test(e.text((0,s.join)(o,t))??""),pyprojectMentions:e=>l.includes(e),tests:function({manifests:e,locks:t}){let n=e.flatMap(({file:e,main:n,declarations:i})=>[...(0,R.$z)(i,({group:e})=>e)].flatMap(([i,r])=>{let[s="",o=""]=i.split(":");if(i===O.e&&n)return[];let a=o||e.replace(/requirements[-_./]?|[-_.]?requirements|\.\w+$/g,""),u=j.findIndex(e=>e.test(a)),l=4*!r.some(x)+(u<0?3:u);return l<7?{rank:l,found:o?{[s]:o}:{file:t.find(({inputs:t})=>t?.includes(e))?.file??e}}:[]}));return n.sort((e,t)=>e.rank-t.rank)[0]?.found??{}}(t),lacksPytest:c===M&&!H(t)},p=L.T.flatMap(({installation:e})=>e?.(d)??[]).reduce((e,t)=>t.rank<e.rank?t:e),h=t.locks.some(({main:e,file:t})=>e&&!a.includes(t)),m=!d.lacksPytest||p.isHoldable;return{...p,isHoldable:p.isHoldable&&!h,test:m?c:void 0}}(l,v,a,I),C=(0,s.join)(a,$[f].configPath),Y={...w,project:(0,B.iZ)(a,n),python:function(e,{manifests:t}){let n=/^(?:\w+-)?(3\.\d+)/m.exec((0,k.yR)((0,s.join)(e,".python-version"))??"")?.[1],i=/^version(?:_info)? = (3\.\d+)/m.exec((0,k.yR)((0,s.join)(e,".venv","pyvenv.cfg"))??"")?.[1],r=[/^python(?:_full)?_version *= *["'](3\.\d+)/m.exec((0,k.yR)((0,s.join)(e,"Pipfile"))??"")?.[1]??[],n??[],i??[],D].flat(),o=t.flatMap(({requiresPython:e})=>/^==(3\.\d+\.\d+)$/.exec(e?.specifier??"")?.[1]??[]);return r.find(e=>t.every(({requiresPython:t})=>(0,S.C)(t??{specifier:""},`${e}.99`)))??o[0]??r[0]??""}(n,v),branch:await (0,A.OR)(I)??"main",test:c.test??w.test,existing:(0,B.fo)(C)?(0,k.yR)(C):void 0},Q=(d?function(e){let t=[...g(e),..._(e),...y(e,{upstream:!0,issue:!0})];return E(e,"pyguard-upstream",m,[b("check",[],["contents: read","issues: write"],t)])}:$[f].write)(Y),z=(0,s.join)(a,Q.file),W=function({files:e,projectFolder:t,settings:n,origins:i}){var o;let a,u,{ignore:l,untranslated:c}=(o=e.toml((0,s.join)(t,"pyproject.toml")),u=(a=e=>(0,U.Te)((0,U.at)(o,"tool","pycheckem",e)))("ignore_patterns"),{ignore:(0,R.Am)([...a("ignore_packages"),...a("ignore_env_vars"),...u.flatMap(e=>P(e)??[])]),untranslated:u.filter(e=>void 0===P(e))}),d=l.filter(e=>!n.ignore.includes(e)),h=c.map(e=>`No glob says the same as pycheckem's pattern ${e}. List its names under \`ignore\`.`);if(!d.length)return h;let m=(0,s.join)(t,".pyguard","config.yml");return i.ignore??((0,r.existsSync)(m)||(0,r.existsSync)(m.replace(/yml$/,"yaml")))?[`To carry over [tool.pycheckem], add these to the setting \`ignore\`: ${d.join(", ")}`,...h]:((0,k.vK)(m,["ignore:",...d.map(e=>`  - ${p(e)}`),""].join("\n")),[`Wrote ${(0,B.Gt)(m)} with what [tool.pycheckem] ignores.`,...h])}(e);return(0,r.existsSync)(z)?[...W,`${(0,B.Gt)(z)} exists and was left as it is. The starter would be:`,"",...Q.text.split("\n")]:((0,k.vK)(z,Q.text),d)?[...W,`Wrote ${(0,B.Gt)(z)}. It runs every day once it is on the default branch.`]:[...W,`Wrote ${(0,B.Gt)(z)}.`,...function(e,{test:t,needs:n}){let i=t&&F[e];return[t?`It runs \`${t}\` as the project's tests.`:"Found no tests that it could run, so it gates on version numbers. `pyguard init --test COMMAND` lets tests decide.",..."github"===e?K:q,...n&&"github"!==e?[`The job needs ${n} on its PATH: add it to the image or the agent.`]:[],...i||"github"===e||"bitbucket"===e?[]:["Store a token for the comment as PYGUARD_TOKEN."],...i?[i]:[]]}(f,Y)]}(e,{system:a,schedule:t.flags.schedule??!1}),t),0}}),71237:(function(e,t,n){n.d(t,{b:()=>r});var i=n(18026);function r({variables:e,settings:t}){return{variables:e,seconds:(0,i.TM)(t.timeout)}}}),6681:(function(e,t,n){n.d(t,{Ic:()=>h,OD:()=>c,R3:()=>d});var i=n(80546),r=n.n(i),s=n(83386),o=n(32597),a=n(5254),u=n(92216);let l=new Set;function c(){for(let e of l)e.kill("SIGKILL")}function d([e="",...t],n){let i;try{i=r()(function(e,t){if(!u.CB||/[\\/]/.test(e))return e;let[n]=(0,u.z0)(e,t);if(!n)throw Object.assign(Error(`${e} is not on PATH`),{code:"ENOENT"});return n}(e,n.variables),t,{cwd:n.cwd,env:n.variables,windowsHide:!0})}catch(e){return Promise.resolve({failure:p(e),stdout:"",stderr:""})}return l.add(i),new Promise(e=>{let t={stdout:[],stderr:[]},r=0;function s(n){clearTimeout(u),l.delete(i)&&e({...n,stdout:Buffer.concat(t.stdout).toString(),stderr:Buffer.concat(t.stderr).toString()})}function a(e){for(let e of(i.kill("SIGKILL"),i.stdio))e?.destroy();s({failure:e})}let u=setTimeout(()=>{a({kind:"timed-out",description:`did not finish within ${n.seconds} s`})},(0,o.n)(n.seconds));for(let e of["stdout","stderr"])i[e]?.on("data",n=>{t[e].push(n),(r+=n.length)<=o.b.replyBytes||a({kind:"too-much-output",description:`printed more than ${o.b.replyBytes>>20} MB, the limit`})});i.on("error",e=>s({failure:p(e)})),i.on("close",(e,t)=>{null===e?s({failure:{kind:"killed",description:`was ended by ${String(t)}`}}):s({status:e})}),i.stdin?.on("error",()=>void 0).end(n.input)})}function p(e){return{kind:"not-started",description:`could not start (${(0,s.bD)(e)})`}}function h({status:e,failure:t,stderr:n},i=3){let r=t?.description??`exited with code ${String(e)}`,s=(0,a.sK)(n).split("\n").map(e=>e.trim()).filter(Boolean).slice(-i).join(" ");return s?`${r}: ${(0,a.xv)(s,200*i).replace(/\.$/,"")}`:r}}),81073:(function(e,t,n){n.d(t,{$r:()=>d,Jg:()=>u,OR:()=>m,Wd:()=>c,Xr:()=>o,Zw:()=>p,eQ:()=>h,fq:()=>l,i:()=>a});var i=n(10860),r=n(6681);async function s(e,t){let{status:n,stdout:i}=await (0,r.R3)(["git","--no-optional-locks","--literal-pathspecs",...e],t);return 0===n?i:void 0}async function o(e){let{stderr:t}=await (0,r.R3)(["git","rev-parse","--git-dir"],e);return t.includes("safe.directory")?'git refuses this checkout, since it belongs to another user. Run `git config --global --add safe.directory "$PWD"` at its root first':void 0}async function a(e){return[...(await s(["log","-10","--first-parent","--format=raw","--no-abbrev","--no-show-signature","--no-color","--no-decorate"],e)??"").matchAll(/^commit (\w+).*\ntree \w+\n((?:parent \w+\n)*)/gm)].map(([,e="",t=""])=>({id:e,parents:t.match(/\b[\da-f]{40,}/g)??[]}))}async function u(e){return(await s(["config","--get","remote.origin.url"],e))?.trim()}async function l(e,t){let n=await s(["log","-1","--no-show-signature","--format=%H %cI","--end-of-options",e,"--"],t),[i,r]=n?.trim().split(" ")??[];return i&&r?{commit:i,time:r}:void 0}async function c(e,t,n){return(await s(["cat-file","blob",`${e}:./${t}`],n))?.replace(/^\uFEFF/,"")}async function d(e,t,n){let[i,r,o]=await Promise.all([s(["log","-1","--no-show-signature","--format=%ct %P","--",e],t),s(["status","--porcelain","--",e],t),s(["rev-parse","--is-shallow-repository"],t)]),[a,u]=i?.trim().split(" ")??[];if(a)return r?{time:n.getTime(),hidden:!1}:{time:1e3*Number(a),hidden:!u&&o?.trim()==="true"}}async function p(e,t){let[n,r]=await Promise.all([s(["log","--follow","--raw","--no-abbrev","--no-show-signature","--no-color","--date=short","--format=%x00%H %cd %s","--",e],t),s(["rev-parse","--is-shallow-repository"],t)]);if(void 0===n)return;let o=[...n.matchAll(/\0(\w+) (\S+) ?(.*)\n+:\d+ \d+ (\w+) (\w+)/g)],a=(0,i.Am)(o.flatMap(e=>e.slice(4,6))).filter(e=>/[^0]/.test(e)),u=await s(["cat-file","--batch=\x1e%(objectname)"],{...t,input:a.map(e=>`${e}
`).join("")}),l=new Map(u?.split("\x1e").map(e=>[e.slice(0,e.indexOf("\n")),e.slice(e.indexOf("\n")+1).replace(/^\uFEFF/,"")]));return{revisions:o.map(([,e="",t="",n="",i="",r=""])=>({commit:e,date:t,title:n,before:l.get(i),after:l.get(r)})),shallow:r?.trim()==="true"}}async function h(e,t){let{stdout:n}=await (0,r.R3)(["git","check-ignore","-z","--stdin"],{...t,input:e.join("\0")});return n.split("\0").filter(Boolean)}async function m(e){let t=async(...t)=>(await s(t,e))?.split("\n").filter(Boolean)??[],[n]=await t("symbolic-ref","--short","refs/remotes/origin/HEAD"),[i]=await t("symbolic-ref","--short","HEAD"),r=await t("for-each-ref","--format=%(refname:short)","refs/heads/main","refs/heads/master");return n?.replace(/^origin\//,"")??[i,...r].find(e=>r.includes(e??""))??i}}),83454:(function(e,t,n){n.d(t,{l:()=>function e(t,n=""){let s;try{s=(0,i.readdirSync)(t+r.sep+n,{withFileTypes:!0})}catch{return[]}return n&&s.some(({name:e})=>"pyvenv.cfg"===e||"conda-meta"===e)?[]:s.flatMap(i=>i.isDirectory()?o.test(i.name)?[]:e(t,`${n}${i.name}/`):i.isFile()&&i.name.endsWith(".py")?n+i.name:[])},o:()=>a});var i=n(73024),r=n(76760),s=n(57864);let o=/^(?:\..*|node_modules|__pycache__|site-packages|build|dist)$/;function a(e){try{return(0,s.A)((0,i.readFileSync)(e))}catch{return""}}})};