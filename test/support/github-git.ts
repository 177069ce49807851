const NOT_FOUND = { status: 404, json: { message: 'Not Found' } };
const invalid = (message) => ({ status: 422, json: { message } });

/** GitHub's endpoints for commits, branches and opening pull requests, on the real repository `github.remote`. */
export function gitRoutes(github, example) {
  const branchOf = (ref) => decodeURIComponent(ref).replace(/^(refs\/)?heads\//, '');
  const reference = (branch) => {
    const template = example('git-ref');
    return {
      ...template,
      ref: `refs/heads/${branch}`,
      object: { ...template.object, sha: github.remote.head(branch) },
    };
  };
  const whole = (pull) => ({
    ...example('pull-request'),
    labels: [],
    requested_teams: [],
    number: pull.number,
    html_url: pull.html_url,
  });
  const pullOf = (number) => github.pulls.find((pull) => pull.number === Number(number));
  return {
    'GET /repos/{owner}/{repo}/git/ref/{ref}': (_, ref) =>
      github.remote.head(branchOf(ref)) ? { json: reference(branchOf(ref)) } : NOT_FOUND,
    'POST /repos/{owner}/{repo}/git/refs': ({ json }) => {
      if (github.remote.head(branchOf(json.ref))) return invalid('Reference already exists');
      if (github.remote.head(branchOf(json.ref).split('/')[0])) return invalid('Reference update failed');
      github.remote.git(['update-ref', json.ref, json.sha]);
      return { status: 201, json: reference(branchOf(json.ref)) };
    },
    'PATCH /repos/{owner}/{repo}/git/refs/{ref}': ({ json }, ref) => {
      const old = github.remote.head(branchOf(ref));
      if (!old) return invalid('Reference does not exist');
      if (!json.force && github.remote.compare(json.sha, old).commits.length) {
        return invalid('Update is not a fast forward');
      }
      github.remote.git(['update-ref', `refs/heads/${branchOf(ref)}`, json.sha]);
      return { json: reference(branchOf(ref)) };
    },
    'DELETE /repos/{owner}/{repo}/git/refs/{ref}': (_, ref) => {
      if (!github.remote.head(branchOf(ref))) return invalid('Reference does not exist');
      github.remote.git(['update-ref', '-d', `refs/heads/${branchOf(ref)}`]);
      return { status: 204 };
    },
    'GET /repos/{owner}/{repo}/git/commits/{commit_sha}': (_, sha) => {
      const template = example('git-commit');
      return {
        json: {
          ...template,
          sha,
          parents: github.remote
            .lines('rev-parse', `${sha}^@`)
            .map((parent) => ({ ...template.parents[0], sha: parent })),
          tree: { ...template.tree, sha: github.remote.lines('rev-parse', `${sha}^{tree}`)[0] },
        },
      };
    },
    'POST /repos/{owner}/{repo}/git/trees': ({ json }) => {
      const files = Object.fromEntries(json.tree.map(({ path, content }) => [path, content]));
      return { status: 201, json: { ...example('git-tree'), sha: github.remote.writeTree(json.base_tree, files) } };
    },
    'POST /repos/{owner}/{repo}/git/commits': ({ json }) => ({
      status: 201,
      json: {
        ...example('git-commit'),
        author: { ...example('git-commit').author, name: github.login, email: 'bot@users.example' },
        sha: github.remote.writeCommit(json.tree, json.parents[0], json.message),
      },
    }),
    'POST /repos/{owner}/{repo}/issues/{issue_number}/labels': ({ json }, number) => {
      pullOf(number).addedLabels = json.labels;
      return { json: example('label-items') };
    },
    'POST /repos/{owner}/{repo}/pulls/{pull_number}/requested_reviewers': ({ json }, number) => {
      if (json.reviewers.includes('stranger')) return invalid('Reviews may only be requested from collaborators.');
      pullOf(number).askedToReview = [...json.reviewers, ...json.team_reviewers];
      return { status: 201, json: pullOf(number) };
    },
    'POST /repos/{owner}/{repo}/pulls': ({ json }) => {
      if (!github.mayOpenPulls) {
        return {
          status: 403,
          json: { message: 'GitHub Actions is not permitted to create or approve pull requests.' },
        };
      }
      const label = `acme:${json.head}`;
      if (
        !github.remote.head(json.head) ||
        github.pulls.some(({ head, state }) => head.label === label && state === 'open')
      ) {
        return invalid('Validation Failed');
      }
      const number = 20 + github.pulls.length;
      github.addPull(number, 'acme/app', github.remote.head(json.head));
      const pull = Object.assign(github.pulls.at(-1), {
        title: json.title,
        merged_at: null,
        body: json.body,
        html_url: `${github.url}/acme/app/pull/${number}`,
      });
      pull.head.label = label;
      return { status: 201, json: whole(pull) };
    },
    'PATCH /repos/{owner}/{repo}/pulls/{pull_number}': ({ json }, number) => ({
      json: whole(Object.assign(pullOf(number), json)),
    }),
  };
}
