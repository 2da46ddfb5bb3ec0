import { buildSync, type BuildOptions } from 'esbuild';

/** One script for a page. It is not minified, so React is its development build. */
export function bundled(options: BuildOptions): string {
  return buildSync({ ...options, bundle: true, write: false }).outputFiles![0].text;
}
