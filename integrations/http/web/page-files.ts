import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';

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
      const bytes = readFileSync(createRequire(import.meta.url).resolve(`#page/${name}`));
      return [`/${name}`, { type: `${type}; charset=utf-8`, bytes, gzipped: gzipSync(bytes) }];
    }),
  );
}
