import pLimit from 'p-limit';
import { isValidRange, judgeTool } from './judge-tools.js';
import { runTool } from './collect-tool-versions.js';
import { withoutSecrets } from '../../environment/variables.js';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { combine, type Outcome } from '../../report/finding.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { clip, redactUrls } from '../../base/text.js';
import type { Tool } from '../../config/tool-schema.js';
import { limitsOf, type Session } from '../../commands/session.js';

/** Runs the project's tools, and gives their versions for the snapshot and what is wrong with them. */
export async function checkTools(
  session: Session,
  listed: Dictionary<string | Tool>,
): Promise<Outcome & { versions: Snapshot['tools'] }> {
  const system = ({ darwin: 'macos', win32: 'windows' } as Dictionary<string>)[process.platform] ?? process.platform;
  const tools = Object.entries(listed).map(([name, tool]): [string, Tool] => [
    name,
    typeof tool === 'string' ? { version: tool } : tool,
  ]);
  for (const [name, tool] of tools) {
    if (!isValidRange(tool))
      throw new UserError(
        `The tool ${name} has the range "${tool.version ?? ''}", which is not ${tool.scheme ?? 'semver'}. Write it as ">=2.40", or name another scheme.`,
      );
  }
  // Version managers choose by the folder that a tool runs in.
  const options = {
    ...limitsOf(session),
    variables: withoutSecrets(session.variables, session.settings.variables),
    cwd: session.project,
  };
  const applying = tools.filter(([, { os }]) => os?.some((name) => name === system) ?? true);
  const results = await pLimit(16).map(applying, async ([name, tool]) => ({
    name,
    tool,
    copies: await runTool(name, tool, options),
  }));
  return {
    ...combine(results.map(({ name, tool, copies }) => judgeTool(name, tool, copies))),
    versions: dictionary(
      results.flatMap(({ name, copies: [copy] }) =>
        copy?.version ? [[name, clip(redactUrls(copy.version), 100)] as const] : [],
      ),
    ),
  };
}
