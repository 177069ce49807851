import { StandIn } from './server.js';

/** The service to which a job uploads its artifacts. The token tells it the run. */
export class ArtifactService extends StandIn {
  artifacts = [];
  isFull = false;

  /** What the runner gives an action of this run. Artifacts need a server whose name the library takes for GitHub's. */
  variablesFor(run) {
    const claims = Buffer.from(JSON.stringify({ scp: `Actions.Results:${run}:job` })).toString('base64url');
    return {
      ACTIONS_RUNTIME_TOKEN: `e30.${claims}.x`,
      ACTIONS_RESULTS_URL: this.url,
      GITHUB_SERVER_URL: 'http://ci.localhost',
    };
  }

  answer({ method, path, query, json, body }) {
    const artifact = this.artifacts[Number(/\d+/.exec(path)?.[0]) - 1];
    if (path.endsWith('/CreateArtifact')) {
      if (this.isFull) {
        return { status: 403, json: { code: 'permission_denied', msg: 'insufficient usage to create artifact' } };
      }
      const id = this.artifacts.push({ name: json.name, run: Number(json.workflow_run_backend_id), blocks: [] });
      return { json: { ok: true, signed_upload_url: `${this.url}/account/container/${id}` } };
    }
    if (path.endsWith('/FinalizeArtifact')) {
      return {
        json: { ok: true, artifact_id: String(this.artifacts.findIndex(({ name }) => name === json.name) + 1) },
      };
    }
    if (method === 'PUT' && query.get('comp') === 'block') artifact.blocks.push(body);
    if (method === 'PUT') return { status: 201 };
    return artifact && { body: Buffer.concat(artifact.blocks), headers: { 'content-type': 'application/zip' } };
  }
}

/** GitHub's endpoints for workflow runs and for a repository's history. `github.onDispatch` runs a workflow. */
export function actionsRoutes(github, example) {
  const [template] = example('workflow-run-paginated').workflow_runs;
  const described = ({ id, conclusion, commit = template.head_sha, time = template.created_at }) => ({
    ...template,
    ...{ id, head_sha: commit, created_at: time },
    status: conclusion ? 'completed' : 'in_progress',
    conclusion: conclusion ?? null,
  });
  return {
    'POST /repos/{owner}/{repo}/actions/workflows/{workflow_id}/dispatches': ({ json }, workflow) => {
      if (!github.onDispatch) {
        return { status: 422, json: { message: "Workflow does not have 'workflow_dispatch' trigger" } };
      }
      const run = {
        id: 500 + github.runs.length,
        workflow,
        branch: json.ref,
        commit: github.remote.head(json.ref),
        conclusion: undefined,
      };
      github.runs.push(run);
      github.onDispatch(run).then(
        (hasPassed) => (run.conclusion = hasPassed ? 'success' : 'failure'),
        (error) => github.unexpected.push(error.message) && (run.conclusion = 'failure'),
      );
      const url = `${github.url}/acme/app/actions/runs/${run.id}`;
      return json.return_run_details
        ? { json: { workflow_run_id: run.id, run_url: url, html_url: url } }
        : { status: 204 };
    },
    'GET /repos/{owner}/{repo}/actions/runs/{run_id}': (_, id) => ({
      json: described(github.runs.find((run) => run.id === Number(id))),
    }),
    'GET /repos/{owner}/{repo}/actions/workflows/{workflow_id}/runs': ({ query }, workflow) => {
      const runs = github.runs.filter(
        (run) =>
          run.workflow === workflow && run.branch === query.get('branch') && run.conclusion === query.get('status'),
      );
      return { json: { total_count: runs.length, workflow_runs: runs.reverse().map(described) } };
    },
    'GET /repos/{owner}/{repo}/actions/runs/{run_id}/artifacts': (_, id) => {
      const artifacts = github.artifactService.artifacts.flatMap(({ name, run }, index) =>
        run === Number(id) ? { ...example('artifact'), id: index + 1, name, size_in_bytes: 1000 } : [],
      );
      return { json: { total_count: artifacts.length, artifacts } };
    },
    'GET /repos/{owner}/{repo}/actions/artifacts/{artifact_id}/{archive_format}': (_, id) => ({
      status: 302,
      headers: { location: `${github.artifactService.url}/account/container/${id}` },
    }),
    'GET /repos/{owner}/{repo}/commits': ({ query }) => {
      const [commit] = example('commit-items');
      const filters = [
        query.has('until') ? `--until=${query.get('until')}` : [],
        query.get('sha'),
        '--',
        query.get('path') ?? [],
      ];
      const found = github.remote?.lines('log', '-1', '--format=%H %cI', ...filters.flat()) ?? [];
      return {
        json: found
          .map((line) => line.split(' '))
          .map(([sha, date]) => ({
            ...commit,
            sha,
            commit: { ...commit.commit, committer: { ...commit.commit.committer, date } },
          })),
      };
    },
  };
}
