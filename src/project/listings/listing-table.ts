import { readCondaExport } from './conda-export.js';
import { readFreeze } from './freeze.js';
import { readInstallLog } from './install-log.js';
import { readJsonListing } from './json-listings.js';
import type { Listing, ListingReader } from './listing.js';
import { readTable } from './table-listings.js';

/** The first reader that knows a text takes it. What none knows must be `pip freeze`. */
const READERS: readonly ListingReader[] = [readJsonListing, readCondaExport, readInstallLog, readTable];

export function readListing(text: string, file: string): Listing {
  for (const read of READERS) {
    const listing = read(text, file);
    if (listing) return listing;
  }
  return readFreeze(text, file);
}
