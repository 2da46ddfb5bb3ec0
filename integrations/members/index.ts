// Member lists in CSV and in workbooks. They come with the command line and `r301t/http`, and are no entry point of the package.

export { membersAdapter } from './adapter.js';
export { MAX_LIST_BYTES } from './read.js';
