import { licenseOf } from '../../src/packaging/license-metadata.js';

const classifiers = (...names) => ({ licenseClassifiers: names.map((name) => `License :: OSI Approved :: ${name}`) });

test.each([
  [{ licenseExpression: 'mit or apache-2.0', licenseName: 'ISC' }, 'Apache-2.0 OR MIT'],
  [{ licenseExpression: '(MIT AND (Zlib OR ISC)) AND MIT' }, '(ISC OR Zlib) AND MIT'],
  [{ licenseExpression: 'GPL-2.0+ WITH Classpath-exception-2.0' }, 'GPL-2.0-or-later WITH Classpath-exception-2.0'],
  [{ licenseExpression: 'LicenseRef-Acme' }, 'LicenseRef-Acme'],
  [{ ...classifiers('MIT License'), licenseName: 'ISC' }, 'MIT'],
  [classifiers('GNU General Public License v3 or later (GPLv3+)'), 'GPL-3.0-or-later'],
  [classifiers('GNU Lesser General Public License v3 (LGPLv3)'), 'LGPL-3.0-only'],
  [classifiers('GNU Affero General Public License v3'), 'AGPL-3.0-only'],
  [classifiers('Mozilla Public License 2.0 (MPL 2.0)'), 'MPL-2.0'],
  [classifiers('ISC License (ISCL)'), 'ISC'],
  [classifiers('The Unlicense (Unlicense)'), 'Unlicense'],
  [classifiers('Python Software Foundation License'), 'PSF-2.0'],
  [{ ...classifiers('BSD License'), licenseName: '3-Clause BSD License' }, 'BSD-3-Clause'],
  [{ ...classifiers('Apache Software License'), licenseName: 'Apache License, Version 2.0' }, 'Apache-2.0'],
  [
    { ...classifiers('MIT License', 'Mozilla Public License 2.0 (MPL 2.0)'), licenseName: 'MPL-2.0 AND MIT' },
    'MIT AND MPL-2.0',
  ],
  [{ licenseName: 'The MIT License (MIT)' }, 'MIT'],
  [{ licenseName: 'Apache 2' }, 'Apache-2.0'],
  [{ licenseName: 'GPLv2+' }, 'GPL-2.0-or-later'],
])('%j is %s', (metadata, expected) => {
  expect(licenseOf(metadata)).toBe(expected);
});

test.each([
  {},
  classifiers('BSD License'),
  classifiers('GNU General Public License (GPL)'),
  classifiers('MIT License', 'ISC License (ISCL)'),
  ...[
    'BSD',
    'GPL',
    'Apache',
    'UNKNOWN',
    'MIT-like',
    'see LICENSE',
    'Dual License',
    'Proprietary, with parts under (MIT)',
  ].map((licenseName) => ({ licenseName })),
])('%j is not guessed', (metadata) => {
  expect(licenseOf(metadata)).toBeUndefined();
});
