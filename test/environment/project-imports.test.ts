import { expect, test } from '@jest/globals';
import { findImports } from '../../src/environment/project-imports.js';
import { LocalProject } from '../support/local-project.js';

const project = new LocalProject();

test.each([
  ['import os; import leaf', ['1 os', '1 leaf']],
  ['import os, \\\n  leaf.sub as s', ['1 os', '1 leaf.sub']],
  ['from leaf import (\n  a,\n\n  b,\n)', ['1 leaf.a', '1 leaf.b']],
  ['from leaf import *\nfrom . import own\nfrom .own import x', ['1 leaf']],
  ['"""\nimport leaf\n\n"""\n# import other', []],
  ['def f():\n  import leaf\n\n  return leaf', ['2 leaf']],
  ['try:\n  import leaf\n\nexcept ImportError:\n  pass', ['2 leaf guarded']],
  ['if x: import leaf', ['1 leaf guarded']],
  ['import leaf\nprint "Python 2"\nif x:\n  from other import (\n  a)', ['1 leaf', '4 other guarded']],
  [Buffer.from('# coding: latin-1\r\nx = "é"\r\nimport leaf\r\n', 'latin1'), ['3 leaf']],
])('the imports of %j are %j', async (source, expected) => {
  project.write({ 'app.py': source });
  const imports = await findImports(
    { command: [project.python], variables: project.variables, seconds: 60 },
    project.folder,
    {},
  );
  expect(imports.map(({ line, module, guarded }) => `${line} ${module}${guarded ? ' guarded' : ''}`)).toEqual(expected);
});
