import * as v from 'valibot';
import { isTable } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { sourceOfUrl } from '../../baseline/package-source.js';
import { parseJson } from '../../io/json.js';
import { validate } from '../../io/validate.js';
import { normalizeName } from '../../packaging/name.js';
import { condaEntry, type ListingReader } from './listing.js';

const release = v.object({ name: v.string(), version: v.string() });
const list = v.array(v.object({ ...release.entries, channel: v.optional(v.string()) }));
const directUrl = v.object({
  url: v.string(),
  vcs_info: v.optional(v.object({ vcs: v.string(), commit_id: v.string() })),
});
const inspection = v.array(v.object({ metadata: release, direct_url: v.optional(directUrl) }));

/** `pip list`, `uv pip list` and `conda list` as JSON, and `pip inspect`. */
export const readJsonListing: ListingReader = (text, file) => {
  if (!/^\s*(?:\[\s*[{\]]|\{)/.test(text)) return undefined;
  const advice = 'It should be the output of `pip list --format json`, `conda list --json` or `pip inspect`.';
  const fail = ({ problem }: { problem: string }): InputError => new InputError(file, undefined, problem, advice);
  const document = parseJson(text, file, advice);
  if (!isTable(document)) {
    const packages = validate(list, document, fail).map(({ name, version, channel }) =>
      condaEntry(name, version, channel ?? 'pypi'),
    );
    return { packages, sourcesUnknown: true };
  }
  const packages = validate(inspection, document.installed, fail).map(
    ({ metadata: { name, version }, direct_url: direct }) => {
      const { url = '', vcs_info: vcs } = direct ?? {};
      return {
        name: normalizeName(name),
        version,
        source: direct && sourceOfUrl(vcs ? `${vcs.vcs}+${url}@${vcs.commit_id}` : url),
      };
    },
  );
  return { packages };
};
