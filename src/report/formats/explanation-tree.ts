import { LIMITS } from '../../base/limits.js';
import { formatList } from '../../base/text.js';
import { ANY_VERSION, rangeOf } from '../../baseline/requested.js';
import type { Explanation } from '../explanation.js';
import { formatLocation } from './wording.js';

function label({ packages }: Explanation, name: string): string {
  return `${name} ${packages[name]?.version ?? ''}`.trim();
}

/** The package at the root, and below it what requires it, up to the project's own files. */
export function renderTree(explanation: Explanation): string[] {
  const { package: root, packages, via, importedBy, changelog, change } = explanation;
  const seen = new Set([root]);
  function branches(name: string, level = 0): string[] {
    if (level === LIMITS.nesting) return [`└── … the tree is cut at ${LIMITS.nesting} levels, the limit`];
    const { declared, location, requiredBy = [] } = packages[name] ?? {};
    const nodes = [
      ...(declared
        ? [
            [
              `${formatLocation({ location }) || 'the project'} asks for ${declared.map((entry) => (entry === ANY_VERSION ? 'any version' : entry)).join(', ')}`,
            ],
          ]
        : []),
      ...requiredBy.map(({ name: parent, specifier, extra }) => {
        const line = `${label(explanation, parent)} requires ${specifier || 'any version'}${extra ? ` for its extra ${extra}` : ''}`;
        if (seen.has(parent)) return [`${line} (see above)`];
        seen.add(parent);
        return [line, ...branches(parent, level + 1)];
      }),
    ];
    return nodes.flatMap((lines, i) => {
      const [first, rest] = i === nodes.length - 1 ? ['└── ', '    '] : ['├── ', '│   '];
      return lines.map((line, depth) => (depth ? rest : first) + line);
    });
  }
  const tree = branches(root);
  const notes = [
    change?.message,
    via.length > 1 && `Shortest chain: ${via.join(' → ')}`,
    importedBy.length > 0 && `Imported by ${formatList(importedBy, 10)}`,
    changelog && `Changelog: ${changelog}`,
    change?.fix && `Fix: ${change.fix}`,
  ].filter((note) => typeof note === 'string');
  return [
    label(explanation, root),
    ...(tree.length ? tree : ['└── nothing requires it']),
    ...(notes.length ? ['', ...notes] : []),
  ];
}

export function renderMermaid(explanation: Explanation): string[] {
  const names = Object.keys(explanation.packages);
  const id = (name: string): string => `p${names.indexOf(name)}`;
  const quoted = (text: string): string =>
    `"${text.replace(/[^\w .,=!+*/-]/gu, (character) => `#${character.codePointAt(0) ?? 32};`)}"`;
  const arrow = (from: string, text: string, to: string): string =>
    `  ${from} -->${text ? `|${quoted(text)}|` : ''} ${to}`;
  const edges = Object.entries(explanation.packages).flatMap(([name, { declared, requiredBy }]) => [
    ...(declared
      ? [arrow('project(["the project"])', declared.map(rangeOf).filter(Boolean).join(', '), id(name))]
      : []),
    ...requiredBy.map((parent) => arrow(id(parent.name), parent.specifier, id(name))),
  ]);
  return [
    'flowchart LR',
    ...names.map((name) => `  ${id(name)}[${quoted(label(explanation, name))}]`),
    ...edges,
    `  style ${id(explanation.package)} stroke-width:3px`,
  ];
}
