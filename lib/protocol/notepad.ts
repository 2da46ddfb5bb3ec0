export const NOTEPAD_PAGES = 16;
export const PAGE_BYTES = 32;
/** The size of a module's notepad. */
export const NOTEPAD_BYTES = NOTEPAD_PAGES * PAGE_BYTES;
