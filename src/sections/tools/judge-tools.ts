import satisfiesRange from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { type Answer, answer } from '../../base/answer.js';
import type { Tool } from '../../config/tool-schema.js';
import { matchSpecifier, parseSpecifier } from '../../packaging/specifier.js';
import { finding, type Finding, type Outcome } from '../../report/finding.js';
import type { ToolCopy } from './collect-tool-versions.js';
import { toolNumbers } from './tool-changes.js';

/** Python users separate clauses with commas and write `==`, which mean the same. */
const asSemverRange = (range: string): string => range.replaceAll(',', ' ').replace(/(?<![<>!])==/g, '=');

export function isValidRange({ version = '*', scheme = 'semver' }: Tool): boolean {
  if (version === '*') return true;
  if (scheme === 'pep440') return parseSpecifier(asSpecifier(version)) !== undefined;
  return scheme !== 'semver' || validRange(asSemverRange(version)) !== null;
}

const asSpecifier = (range: string): string => range.replace(/^(?=\d)/, '==');

export function judgeTool(name: string, tool: Tool, [copy, ...others]: readonly ToolCopy[]): Partial<Outcome> {
  const { version: range = '*' } = tool;
  const wanted = range === '*' ? name : `${name} \`${range}\``;
  if (!copy) {
    return {
      findings: [
        finding('tool-missing', name, `${name} is not on PATH.`, {
          fix: `Install ${wanted} before this step.`,
          ...(tool.optional && { severity: 'info' }),
        }),
      ],
    };
  }
  const unmet = (message: string, fix: string): Finding =>
    finding('tool-unmet', name, message, {
      before: tool.version,
      after: copy.version,
      fix,
      ...(tool.optional && { severity: 'info' }),
    });
  if (copy.failure) {
    const fix = 'Fix the tool, or give it other `args` or `exit-codes` under `tools`.';
    return { findings: [unmet(`${name} ${copy.failure}.`, fix)] };
  }

  const findings: Finding[] = [];
  const isMet = meets(copy, tool, name);
  if (isMet === 'no') {
    const message = `${name} is ${copy.version ?? 'at another version'}, and the project asks for \`${range}\`.`;
    findings.push(unmet(message, `Install ${wanted}, or put it first on PATH.`));
  }
  if (tool.flavor && !copy.output.toLowerCase().includes(tool.flavor.toLowerCase())) {
    findings.push(
      unmet(
        `${name} does not call itself ${tool.flavor}, as the project asks.`,
        `Install ${tool.flavor}, or put it first on PATH.`,
      ),
    );
  }
  const hidden = others.find(({ version }) => version && version !== copy.version);
  if (hidden) {
    const message = `${name} ${copy.version ?? ''} at \`${copy.path}\` hides ${hidden.version ?? ''} at \`${hidden.path}\`.`;
    findings.push(finding('tool-shadowed', name, message, { fix: 'Reorder PATH if the other one is meant.' }));
  }
  const reason = `No version was recognised in what ${name} printed. Give it \`args\` or a \`pattern\`.`;
  return { findings, skipped: isMet === 'unknown' ? [{ section: 'tools', reason }] : [] };
}

/** It is unknown when the tool's output shows no version to compare. */
function meets({ version, output }: ToolCopy, { version: range = '*', scheme = 'semver' }: Tool, name: string): Answer {
  if (range === '*' || scheme === 'presence') return 'yes';
  if (scheme === 'exact') return answer([version, output, output.split('\n', 1)[0]].includes(range.trim()));
  if (version === undefined) return 'unknown';
  if (scheme === 'pep440') return matchSpecifier(version, asSpecifier(range));
  // Java 8 calls itself 1.8, and a range may spell it either way.
  const numbers = toolNumbers(/(?<![\d.])1\./.test(range) ? '' : name, version);
  if (!numbers.length) return 'unknown';
  const preRelease = /(?:rc|alpha|beta|a|b)\.?\d+$/.exec(version)?.[0];
  const semver = [...numbers, 0, 0].slice(0, 3).join('.') + (preRelease ? `-${preRelease}` : '');
  return answer(satisfiesRange(semver, asSemverRange(range), { includePrerelease: true }));
}
