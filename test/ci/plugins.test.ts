import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse, parseAllDocuments } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { JOB_INPUTS } from '../../src/config/plugin-interface.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

const orb = parse(read('circleci/orb.yml'));

test('the Action, the template and the orb have the same inputs', () => {
  const action = Object.keys(parse(read('action.yml')).inputs).filter((name) => !(name in JOB_INPUTS));
  const template = Object.keys(parseAllDocuments(read('gitlab/pyguard.yml'))[0].toJS().spec.inputs);
  expect([...template, 'token'].sort()).toEqual([...action, 'source', 'version', 'job-name', 'stage', 'image'].sort());
  expect(Object.keys(orb.commands.check.parameters).sort()).toEqual(
    [...action, 'source', 'version', 'persist-report'].sort(),
  );
  expect(parseAllDocuments(read('gitlab/pyguard.yml'))[1].toJS()['$[[ inputs.job-name ]]'].script.join()).not.toContain(
    '$[[',
  );
});
