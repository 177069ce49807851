import { unique } from '../base/collections.js';
import { memoize } from '../base/memoize.js';
import { canonicalLicense, LICENSE_IDS } from './license-expression.js';

/** The three places in which a package can name its licence. */
export interface LicenseMetadata {
  readonly licenseExpression?: string;
  readonly licenseClassifiers?: readonly string[];
  /** The `License` header, where it is short. */
  readonly licenseName?: string;
}

/** A name without its punctuation, its filler words and a trailing `.0`. */
function keyOf(name: string): string {
  return name
    .toLowerCase()
    .replace(/\b(?:the|licen[sc]e|version|software|gnu)\b|v\.?(?=\s?\d)|\.0\b/g, '')
    .replace(/[^a-z\d.+]|\.$/g, '');
}

/** Names in use that are certain, though not spelled like their identifier. "BSD", "GPL" and "Apache" alone are not. */
const OTHER_NAMES = {
  'BSD-3-Clause': ['new BSD', 'modified BSD', 'revised BSD', '3-clause BSD', 'BSD 3'],
  'BSD-2-Clause': ['simplified BSD', '2-clause BSD', 'BSD 2'],
  'PSF-2.0': ['PSF', 'PSFL', 'Python Foundation'],
  'MPL-2.0': ['Mozilla Public 2'],
  'AGPL-3.0-only': ['Affero General Public 3'],
  MIT: ['Expat', 'MIT (MIT)'],
  ISC: ['ISCL'],
  Zlib: ['zlib/libpng'],
  'LicenseRef-Proprietary': ['Other/Proprietary'],
  'LicenseRef-Public-Domain': ['Public Domain'],
};

let byKey: Map<string, string> | undefined;

/** Libraries that correct licence names also guess, and take "BSD" for one of its variants. */
const fromName = memoize((name: string): string | undefined => {
  const expression = canonicalLicense(name);
  if (expression) return expression;
  byKey ??= new Map([
    ...LICENSE_IDS.map((id) => [keyOf(id), id] as const),
    ...Object.entries(OTHER_NAMES).flatMap(([id, names]) => names.map((other) => [keyOf(other), id] as const)),
  ]);
  const key = keyOf(name);
  const found = byKey.get(key.replace(/\+$/, ''));
  return found && canonicalLicense(key.endsWith('+') ? `${found}+` : found);
});

/** A classifier can end in a short form, as in "GNU General Public License v3 or later (GPLv3+)". */
function fromClassifier(name: string): string | undefined {
  return fromName(/\(([^()]+)\)$/.exec(name)?.[1] ?? name) ?? fromName(name.replace(/\(.*/, ''));
}

/** An SPDX expression, or undefined where the metadata leaves a doubt (PEP 639). */
export function licenseOf({
  licenseExpression,
  licenseClassifiers = [],
  licenseName,
}: LicenseMetadata): string | undefined {
  if (licenseExpression) return fromName(licenseExpression);
  const names = unique(licenseClassifiers.map((line) => line.replace(/^.*:: */, ''))).filter(
    (name) => !name.endsWith('pproved'),
  );
  // Several classifiers do not say whether all of them apply, or any one.
  const classified = names.length === 1 ? fromClassifier(names.join()) : undefined;
  return classified ?? (licenseName ? fromName(licenseName) : undefined);
}
