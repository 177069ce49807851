import { requestedSpecs } from '../../src/resolver/conda/conda-job.js';
import { Folder } from '../support/folder.js';

test.each([
  [['# update specs: ["python=3.11", "python", "numpy"]'], ['python=3.11', 'numpy']],
  [["# update specs: ['python', 'python=3.11']"], ['python=3.11']],
  [['# update specs: ["numpy<2", "scipy"]', '# update specs: ["numpy"]', '# remove specs: ["scipy"]'], ['numpy']],
])('the history %j asks for %j', (lines, specs) => {
  const { folder } = new Folder({ 'conda-meta/history': lines.join('\n') });
  expect([...requestedSpecs(folder).values()].sort()).toEqual([...specs].sort());
});
