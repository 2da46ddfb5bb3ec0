import { build, type Plugin } from 'esbuild';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROOT = join(import.meta.dirname, '../..');

/** Replaces a piece of text that occurs exactly once in a file. */
export interface Patch {
  readonly file: string;
  readonly from: string;
  readonly to: string;
}

export function loadCampaign(patches: readonly Patch[] = []): Promise<typeof import('./campaign.js')> {
  return loadBundle('test/chaos/campaign.ts', patches);
}

/** Loads a file from a temporary bundle of the source, in which the SDK alone is patched. */
export async function loadBundle<Exports>(file: string, patches: readonly Patch[] = []): Promise<Exports> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-chaos-'));
  const outfile = join(folder, 'campaign.mjs');
  try {
    const entryPoints = [join(ROOT, file)];
    await build({
      entryPoints,
      outfile,
      bundle: true,
      format: 'esm',
      external: ['node:*'],
      logLevel: 'silent',
      plugins: [patcher(patches)],
    });
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function patcher(patches: readonly Patch[]): Plugin {
  const texts = new Map<string, string>();
  for (const { file, from, to } of patches) {
    const path = join(ROOT, file);
    const parts = (texts.get(path) ?? readFileSync(path, 'utf8')).split(from);
    if (parts.length !== 2)
      throw new Error(`A patch no longer applies: ${file} has "${from}" ${parts.length - 1} times.`);
    texts.set(path, parts.join(to));
  }
  return {
    name: 'patches',
    setup(bundler) {
      // The simulated module shares the SDK's framer, and must keep a sound one.
      bundler.onResolve({ filter: /\/lib\/protocol\/framing\.js$/ }, () => ({
        path: join(ROOT, 'lib/protocol/framing.ts'),
        suffix: '?sound',
      }));
      bundler.onLoad({ filter: /\.ts$/ }, ({ path, suffix }) =>
        texts.has(path) && !suffix ? { contents: texts.get(path), loader: 'ts' } : undefined,
      );
    },
  };
}
