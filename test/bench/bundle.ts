import { build, type BuildOptions } from 'esbuild';
import { gzipSync } from 'node:zlib';
import { kB, type Row } from './figures.js';

const TARGET_BYTES = 37_000;
const APP = `
  import { createSensor, identify$ } from 'r301t';
  import { webSerial } from 'r301t/web-serial';
  navigator.serial.requestPort().then((port) => identify$(createSensor(webSerial({ port }))).subscribe(console.log));
`;

export async function* bundle(): AsyncGenerator<Row> {
  const { size, inputs } = await bundled({});
  const parts: Record<string, number> = {};
  for (const [path, { bytesInOutput }] of inputs) {
    const part = /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? 'r301t';
    parts[part] = (parts[part] ?? 0) + bytesInOutput;
  }
  const shares = Object.entries(parts)
    .sort(([, a], [, b]) => b - a)
    .map(([part, bytes]) => `${part} ${kB(bytes)}`);
  yield sizeRow('`identify$` over Web Serial, gzipped', size, ` (before gzip: ${shares.join(', ')})`);

  // Unless told otherwise, esbuild takes RxJS's ES5 build and the helpers that it needs.
  const modern = await bundled({ conditions: ['module', 'es2015'] });
  yield sizeRow('The same with `--conditions=module,es2015`', modern.size);

  // The package holds a CommonJS build and an ES one, and two importers can pick one each.
  const copies = new Set(inputs.flatMap(([path]) => /.*\/fp-ts\/[^/]+/.exec(path) ?? [])).size;
  yield { name: 'Copies of fp-ts in the bundle', figure: `${copies}`, target: '1', pass: copies === 1 };
}

function sizeRow(name: string, size: number, detail = ''): Row {
  return { name, figure: kB(size) + detail, target: `≤ ${kB(TARGET_BYTES)}`, pass: size <= TARGET_BYTES };
}

async function bundled(options: Pick<BuildOptions, 'conditions'>) {
  const { outputFiles, metafile } = await build({
    ...options,
    stdin: { contents: APP, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  return {
    size: gzipSync(outputFiles[0].contents, { level: 9 }).length,
    inputs: Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0),
  };
}
