import pLimit from 'p-limit';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { redactUrls } from '../../base/urls.js';
import { programLimits } from '../../config/context.js';
import { withoutSecrets } from '../../environment/variables.js';
import { combineOutcomes, type Finding } from '../../report/finding.js';
import { includesSection } from '../../report/rule.js';
import { TOOL_RULES } from '../../report/rules/tools-rules.js';
import { type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { listedTools, withTags } from './collect-listed-tools.js';
import { runTool } from './collect-tool-versions.js';
import { compareTools } from './tool-changes.js';

export const toolsSection: Section = {
  rules: TOOL_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'tools'),
  run: checkTools,
};

/** Runs the project's tools, records their versions, and says what is wrong with them or has changed. */
async function checkTools(
  facts: Given<
    'files' | 'projectFolder' | 'variables' | 'inspection' | 'baseline',
    'tools' | 'tool-files' | 'tool-tags' | 'variables' | 'timeout'
  >,
): Promise<SectionResult> {
  const { tools: listed, unchecked } = listedTools(facts.files, facts.settings);
  const tools = withTags(listed, facts.settings['tool-tags']);
  if (!listed.size) return { recorded: { tools: {} } };
  if (facts.inspection.target.remote) return skipSection('tools', 'Tools are not run on another machine.');
  // This brings semver, which only a project that lists tools needs.
  const { isValidRange, judgeTool } = await import('./judge-tools.js');

  const system = ({ darwin: 'macos', win32: 'windows' } as Dictionary<string>)[process.platform] ?? process.platform;

  for (const [name, tool] of tools) {
    if (!isValidRange(tool)) {
      throw new UserError(
        `The tool ${name} has the range "${tool.version ?? ''}", which is not ${tool.scheme ?? 'semver'}. Write it as ">=2.40", or name another scheme.`,
      );
    }
  }
  // Version managers choose by the folder that a tool runs in.
  const options = {
    ...programLimits(facts),
    variables: withoutSecrets(facts.variables, facts.settings.variables),
    cwd: facts.projectFolder,
  };
  const applying = tools.filter(([, { os }]) => os?.some((name) => name === system) ?? true);
  const results = await pLimit(16).map(applying, async ([name, tool]) => ({
    name,
    tool,
    copies: await runTool(name, tool, options),
  }));
  const versions = dictionary(
    results.flatMap(({ name, copies: [copy] }) =>
      copy?.version ? [[name, truncate(redactUrls(copy.version), 100)] as const] : [],
    ),
  );
  const changes = compareTools(facts.baseline?.tools ?? {}, versions).map((change): Finding => ({
    ...change,
    cause: 'runner',
  }));
  const verdicts = results.map(({ name, tool, copies }) => judgeTool(name, tool, copies));
  // A run that chose among the tools keeps what the baseline has for the others.
  const others = Object.entries(facts.baseline?.tools ?? {}).filter(
    ([name]) => listed.has(name) && !tools.some(([chosen]) => chosen === name),
  );
  return {
    ...combineOutcomes([{ findings: changes }, ...verdicts, skipSection('tools', ...unchecked)]),
    recorded: { tools: dictionary([...others, ...Object.entries(versions)]) },
  };
}
