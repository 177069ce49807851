import { expect, test } from '@jest/globals';
import { versionIn } from '../../../src/sections/tools/collect-tool-versions.js';
import { judgeTool } from '../../../src/sections/tools/judge-tools.js';
import { brief } from '../../support/builders.js';

test.each([
  ['git version 2.39.3 (Apple Git-146)', '2.39.3'],
  ['git version 2.43.0.windows.1', '2.43.0'],
  ['gcc (Ubuntu 11.4.0-1ubuntu1~22.04) 11.4.0', '11.4.0'],
  ['GNU Make 4.3\nBuilt for x86_64-pc-linux-gnu', '4.3'],
  ['cmake version 3.28.0-rc1', '3.28.0-rc1'],
  ['Picked up JAVA_TOOL_OPTIONS: -Dx=1.5\nopenjdk version "1.8.0_392"', '1.8.0_392'],
  ['openjdk version "21" 2023-09-19', '21'],
  ['go version go1.21.5 linux/amd64', '1.21.5'],
  ['v20.11.0', '20.11.0'],
  ['Docker version 24.0.7, build afdd53b', '24.0.7'],
  ['OpenSSL 1.1.1w  11 Sep 2023', '1.1.1w'],
  ['ffmpeg version 5.1.4-0+deb12u1 Copyright (c) 2000-2023', '5.1.4'],
  ['ffmpeg version n6.1 Copyright', '6.1'],
  ['ffmpeg version N-112345-gabcdef Copyright\nbuilt with gcc 13.2.0', undefined],
  ['psql (PostgreSQL) 15.4 (Debian 15.4-2.pgdg120+1)', '15.4'],
  ['This is perl 5, version 36, subversion 0 (v5.36.0) built for x86_64-linux-gnu', '5.36.0'],
])('the version in %j is %s', (output, version) => {
  expect(versionIn(output)).toBe(version);
});

test.each([
  ['java', '1.8.0_392', { version: '>=8 <9' }, true],
  ['java', '1.8.0_392', { version: '^1.8' }, true],
  ['java', '1.8.0_392', { version: '>=11' }, false],
  ['openssl', '1.1.1w', { version: '>=1.1.1, <3' }, true],
  ['docker', '20.10.07', { version: '==20.10.7' }, true],
  ['cmake', '3.28.0-rc1', { version: '>=3.28.0' }, false],
  ['black', '24.1.0', { version: '~=24.2', scheme: 'pep440' }, false],
  ['thing', '1.0', { version: '1.0.0', scheme: 'exact' }, false],
])('%s %s against %j is met: %s', (name, version, wanted, isMet) => {
  expect(brief(judgeTool(name, wanted, [{ path: name, version, output: version }]).findings)).toEqual(
    isMet ? [] : [`major tool-unmet ${name}`],
  );
});
