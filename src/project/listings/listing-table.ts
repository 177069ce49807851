import { InputError, tooManyPackages } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { refuseLongLines } from '../../io/syntax.js';
import { readCondaExport } from './conda-export.js';
import { readFreeze } from './freeze.js';
import { readInstallLog } from './install-log.js';
import { readJsonListing } from './json-listings.js';
import type { Listing, ListingReader } from './listing.js';
import { readTable } from './table-listings.js';

/** The first reader that knows a text takes it. What none knows must be `pip freeze`. */
const LINE_READERS: readonly ListingReader[] = [readCondaExport, readInstallLog, readTable];

export function readListing(text: string, file: string): Listing {
  if (/(?:^|[\\/])\.env[^\\/]*$|\.env$/.test(file)) {
    throw new InputError(
      file,
      undefined,
      'this is a file of variables, not a list of packages',
      'Its values may be secrets, so it was not read.',
    );
  }
  const listing = readJsonListing(text, file) ?? readByLines(text, file);
  if (listing.packages.length > LIMITS.listedPackages) throw tooManyPackages(file);
  return listing;
}

function readByLines(text: string, file: string): Listing {
  refuseLongLines(text, file);
  for (const read of LINE_READERS) {
    const listing = read(text, file);
    if (listing) return listing;
  }
  return readFreeze(text, file);
}
