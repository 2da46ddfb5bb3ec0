import { build } from 'esbuild';
import { gzipSync } from 'node:zlib';
import { kB, type Row } from './figures.js';

const TARGET_BYTES = 30_000;
const APP = `
  import { createSensor, identify$ } from 'r301t';
  import { webSerial } from 'r301t/web-serial';
  navigator.serial.requestPort().then((port) => identify$(createSensor(webSerial({ port }))).subscribe(console.log));
`;

export async function* bundle(): AsyncGenerator<Row> {
  const { outputFiles, metafile } = await build({
    stdin: { contents: APP, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
    ([, input]) => input.bytesInOutput > 0,
  );
  const parts: Record<string, number> = {};
  for (const [path, { bytesInOutput }] of inputs) {
    const part = /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? 'r301t';
    parts[part] = (parts[part] ?? 0) + bytesInOutput;
  }
  const shares = Object.entries(parts).sort(([, a], [, b]) => b - a);

  const { length } = gzipSync(outputFiles[0].contents, { level: 9 });
  yield {
    name: 'Browser bundle of `identify$` over Web Serial, gzipped',
    figure: `${kB(length)} (before gzip: ${shares.map(([part, bytes]) => `${part} ${kB(bytes)}`).join(', ')})`,
    target: `< ${kB(TARGET_BYTES)}`,
    pass: length < TARGET_BYTES,
  };
  // The package holds a CommonJS build and an ES one, and two importers can pick one each.
  const copies = new Set(inputs.flatMap(([path]) => /.*\/fp-ts\/[^/]+/.exec(path) ?? [])).size;
  yield { name: 'Copies of fp-ts in that bundle', figure: `${copies}`, target: '1', pass: copies === 1 };
}
