// The API's entry for ES modules, and its types with nothing left to import.
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../tools.js';
import { write } from './tables.js';

const entry = join(ROOT, '.build', 'api', 'index.d.ts');
const program = ts.createProgram([entry], {
  strict: true,
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2023,
  types: [],
});
const checker = program.getTypeChecker();
const statements = program.getSourceFile(entry)?.statements ?? [];
const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias;

const types = [...statements]
  .filter(ts.isTypeAliasDeclaration)
  .filter(({ modifiers }) => modifiers)
  .map(
    (node) =>
      `export type ${node.name.text} = ${checker.typeToString(checker.getTypeAtLocation(node), undefined, flags)};\n`,
  );
const functions = [...statements].filter(ts.isFunctionDeclaration);

await write('dist/api/index.d.mts', [...types, ...functions.map((node) => node.getFullText())].join('\n'));
await write(
  'dist/api/index.mjs',
  `import api from './index.js';\n\nexport const { ${functions.map(({ name }) => name?.text).join(', ')} } = api;\n`,
);
