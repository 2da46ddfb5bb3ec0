// Member lists in CSV. They are part of the command line, and no entry point of the package.

export { membersAdapter } from './adapter.js';
export { exportList$, importList$, type ListExported, type ListImported } from './flows.js';
export { MAX_LIST_BYTES } from './read.js';
