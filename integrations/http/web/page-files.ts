import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

/** The package's folder, whether this runs from its own file or in the command line's bundle. */
const ROOT = import.meta.dirname.replace(/.(dist.)?(cli|integrations.http.web)$/, '');
const TYPES = { 'app.js': 'text/javascript', 'style.css': 'text/css', 'icon.svg': 'image/svg+xml' };

export interface PageFile {
  readonly type: string;
  readonly bytes: Buffer<ArrayBuffer>;
  readonly gzipped: Buffer<ArrayBuffer>;
}

/** By route. They are read once, so an update of the package cannot give a running door a newer page. */
export function readPageFiles(): Map<string, PageFile> {
  return new Map(
    Object.entries(TYPES).map(([name, type]) => {
      const bytes = readFileSync(join(ROOT, 'dist/cli/page', name));
      return [`/${name}`, { type: `${type}; charset=utf-8`, bytes, gzipped: gzipSync(bytes) }];
    }),
  );
}
