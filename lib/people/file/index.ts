/**
 * The roster in a file, for Node.
 *
 * @module r301t/people/file
 */

export { fileStore, type FileStoreOptions } from './file-store.js';
