import { rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { KeptReports } from '../../src/trials/project-folder.js';
import { Folder, scratch } from '../support/folder.js';

/** A project in which the job's own run has left `name`. Each later write is a second later. */
function afterFirstRun(name) {
  const project = new Folder();
  let time = 0;
  const write = (text) => {
    project.write({ [name]: text });
    utimesSync(project.path(name), ++time, time);
  };
  write('of the job');
  return { project, write, reports: new KeptReports(project.folder, join(scratch('kept-'), 'store')) };
}

test.each(['out/junit.xml', 'htmlcov/index.html', '.coverage'])(
  '%s is put back after a trial has written it',
  (name) => {
    const { project, write, reports } = afterFirstRun(name);
    write('of a trial');
    reports.afterTrial([project.path(name)]);
    reports.restore();
    expect(project.read(name)).toBe('of the job');
  },
);

test('a report that a trial has removed is put back', () => {
  const { project, reports } = afterFirstRun('junit.xml');
  rmSync(project.path('junit.xml'));
  reports.afterTrial([project.path('junit.xml')]);
  reports.restore();
  expect(project.read('junit.xml')).toBe('of the job');
});

test.each(['views/form.xml', 'report.html', 'results.json', 'junit.xml'])(
  '%s stays as a person has saved it',
  (name) => {
    const { project, write, reports } = afterFirstRun(name);
    write('of a person');
    reports.afterTrial([]);
    reports.restore();
    expect(project.read(name)).toBe('of a person');
  },
);

test('a file that a person saves after the last trial has written it stays too', () => {
  const { project, write, reports } = afterFirstRun('results.json');
  write('of a trial');
  reports.afterTrial([project.path('results.json')]);
  write('of a person');
  reports.restore();
  expect(project.read('results.json')).toBe('of a person');
});
