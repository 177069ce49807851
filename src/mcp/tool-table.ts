import { resolve } from 'node:path';
import * as v from 'valibot';
import { UserError } from '../base/errors.js';
import { checkWithoutTests } from '../commands/check.js';
import { diffFiles } from '../commands/diff.js';
import { forecast } from '../commands/forecast.js';
import { history } from '../commands/history.js';
import { type Session, withSettings } from '../commands/session.js';
import { why } from '../commands/why.js';
import { isFile, isInside, realPath } from '../io/paths.js';
import { skippedSchema } from '../report/report-schema.js';
import type { Report } from '../report/report.js';
import { SECTION_NAMES } from '../report/rule.js';
import { SEVERITIES } from '../report/severity.js';

interface McpTool<Input = unknown> {
  readonly description: string;
  readonly input: v.GenericSchema<unknown, Input>;
  readonly output: v.GenericSchema;
  readonly usesNetwork?: boolean;
  readonly run: (session: Session, args: Input) => object | Promise<object>;
}

/** The server checks the arguments against `input` before it calls `run`. */
const defineTool = <Input>(tool: McpTool<Input>): McpTool => tool as McpTool;

const described = (description: string): v.GenericSchema<string> => v.pipe(v.string(), v.description(description));
const packageName = described('The name of a Python distribution, such as numpy.');

const verdictSchema = v.looseObject({
  passed: v.boolean(),
  severity: v.picklist(SEVERITIES),
  findings: v.array(
    v.looseObject({
      rule: v.string(),
      severity: v.picklist(SEVERITIES),
      subject: v.string(),
      message: v.string(),
      fix: v.optional(v.string()),
    }),
  ),
  skipped: v.array(skippedSchema),
});

/** The JSON report without the snapshot and its patch, which are long and tell an assistant nothing more. */
function verdictOf(report: Report): object {
  return { ...report, snapshot: undefined, baseline: report.baseline && { file: report.baseline.file } };
}

function fileInProject({ projectFolder }: Session, name: string): string {
  const path = realPath(resolve(projectFolder, name));
  if (isInside(projectFolder, path) && isFile(path)) return path;
  throw new UserError(`${name} is not a file inside the project.`);
}

export const MCP_TOOLS: Readonly<Record<string, McpTool>> = {
  check: defineTool({
    description:
      "Compare the project's Python environment with its committed baseline, and check its locks and health.",
    input: v.strictObject({
      only: v.optional(
        v.pipe(v.array(v.picklist(SECTION_NAMES)), v.description('Check these sections and no others.')),
      ),
    }),
    output: verdictSchema,
    run: async (session, { only }) =>
      verdictOf(await checkWithoutTests(only ? withSettings(session, { only }) : session)),
  }),
  diff: defineTool({
    description:
      'Compare two files of the project: baselines, reports, locks, CI logs, or lists from pip, uv, conda or Poetry.',
    input: v.strictObject({
      old: described('The earlier file, relative to the project.'),
      new: described('The later file, relative to the project.'),
    }),
    output: verdictSchema,
    run: (session, files) =>
      verdictOf(diffFiles(session, fileInProject(session, files.old), fileInProject(session, files.new))),
  }),
  why: defineTool({
    description: 'Explain why a package is installed, what depends on it, and why it differs from the baseline.',
    input: v.strictObject({ package: packageName }),
    output: v.looseObject({ package: v.string(), via: v.array(v.string()), importedBy: v.array(v.string()) }),
    run: (session, args) => why(session, args.package),
  }),
  history: defineTool({
    description: "List when each version arrived in the baseline, newest first, from git's log.",
    input: v.strictObject({ package: v.optional(packageName) }),
    output: v.object({
      changes: v.array(
        v.looseObject({
          commit: v.string(),
          date: v.string(),
          package: v.string(),
          before: v.optional(v.string()),
          after: v.optional(v.string()),
        }),
      ),
    }),
    run: async (session, args) => ({ changes: await history(session, args.package) }),
  }),
  forecast: defineTool({
    description: "Ask the project's package index what a fresh install would change. It installs and builds nothing.",
    input: v.strictObject({
      with: v.optional(v.array(described('A requirement to try, such as numpy>=2.'))),
      targetPython: v.optional(described('A version such as 3.14, to list what blocks the upgrade to it.')),
    }),
    output: verdictSchema,
    usesNetwork: true,
    run: async (session, args) => verdictOf(await forecast(session, { ...args, with: args.with ?? [] })),
  }),
};
