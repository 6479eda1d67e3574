// What the two searches for a header have in common: the one for a struct's fields, and the one for any names.
import type { StreamError } from '../core/errors.js';
import type { Header } from './header.js';
import type { Settings } from './input-options.js';
import type { Rows } from './rows.js';
import type { SeparatorSearch } from './separator-search.js';

/** How many characters above a header a search keeps in the buffer. */
export const MOST_TITLE_LENGTH = 2 ** 20;

export interface HeaderSearch {
  readonly rows: Rows;
  readonly settings: Settings;
  readonly separators: SeparatorSearch;
  /** A record has been asked for, so the search may wait for the row under the header. */
  readonly isForRecord: boolean;
}

/** The header and the offset after it; or why no record can be read; or undefined if the input has no rows. */
export type HeaderOutcome = { header: Header; end: number } | StreamError | undefined;
