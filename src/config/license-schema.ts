import * as v from 'valibot';
import { isGlob, nameMatcher } from '../base/globs.js';
import { canonicalLicense, LICENSE_IDS } from '../packaging/license-expression.js';

/** A mistyped identifier would make `deny-licenses` deny nothing, so each entry must name a licence. */
export const licensePattern = v.pipe(
  v.string(),
  v.check(
    (entry) =>
      isGlob(entry)
        ? entry.startsWith('LicenseRef-') || LICENSE_IDS.some(nameMatcher([entry]))
        : /^[^ ()]+(?: WITH \S+)?$/.test(canonicalLicense(entry) ?? ''),
    'expected the SPDX identifier of a licence, such as MIT or GPL-3.0-only, or a glob such as GPL-*',
  ),
);
