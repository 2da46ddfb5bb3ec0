// Builds dist/cli. The command line is bundled, and is CommonJS, because Node spends most of a start finding modules.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { build, type BuildOptions, type Plugin } from 'rolldown';
import { bytecodeOf, cacheOf, checksumOf, compile } from './code-cache.js';

const OUT = 'dist/cli';

/** The add-on is loaded from the installed `serialport`. That is pinned, so that it fits the JavaScript bundled here. */
const installedAddOn: Plugin = {
  name: 'installed-add-on',
  load: {
    filter: { id: /bindings-cpp.dist.serialport-bindings\.js$/ },
    handler: () => `
      const besideSerialport = require('node:module').createRequire(require.resolve('serialport'));
      module.exports = besideSerialport('@serialport/bindings-cpp/dist/serialport-bindings.js');`,
  },
};

const options = {
  platform: 'node',
  external: ['mqtt', 'proper-lockfile', 'usb'],
  resolve: {
    conditionNames: ['module', 'import', 'default'],
    mainFields: ['module', 'main'],
    alias: {
      // Node's own pick of RxJS cannot be tree-shaken, and the index of serialport loads a dozen parsers.
      rxjs: resolve('node_modules/rxjs/dist/esm/index.js'),
      serialport: resolve('node_modules/serialport/dist/serialport.js'),
    },
  },
  plugins: [installedAddOn],
  preserveEntrySignatures: 'allow-extension',
  write: false,
  output: {
    format: 'cjs',
    minify: true,
    codeSplitting: {
      groups: [
        { name: 'run', tags: ['$initial'] },
        // A serial port needs these, and would otherwise load each as a file of its own.
        {
          name: 'port',
          test: /transports.common.(errors|options|job-queue|speed)\.ts$|(ReplaySubject|exhaustMap|shareReplay)\.js$/,
        },
        // The table of requests and its flows load quicker as one file than as twenty, but `identify` needs only these.
        { name: 'text', test: /formats.(text|kind|refusal)\.ts$|startWith\.js$/ },
        { name: 'requests', test: /cli.door.ask\.ts$/ },
      ],
    },
  },
} satisfies BuildOptions;

const PAGE = 'integrations/page';
const bundles = await Promise.all([
  ...['cli/main.ts', 'cli/run.ts'].map((input) => build({ ...options, input })),
  build({
    input: `${PAGE}/main.tsx`,
    tsconfig: `${PAGE}/tsconfig.json`,
    resolve: { alias: { rxjs: options.resolve.alias.rxjs } },
    transform: { target: ['chrome111', 'firefox115', 'safari16.4'] },
    write: false,
    output: { minify: true, entryFileNames: 'page/app.js' },
  }),
]);
const chunks = bundles.flatMap(({ output }) => output).filter((file) => file.type === 'chunk');
const files = [
  ...chunks.map(({ fileName, code }) => ({ path: join(OUT, fileName), text: code })),
  ...['style.css', 'icon.svg'].map((name) => ({ path: join(OUT, 'page', name), text: read(join(PAGE, name)) })),
  { path: join(OUT, 'package.json'), text: '{ "type": "commonjs" }\n' },
  { path: join(OUT, 'LICENSES.txt'), text: licences(chunks.flatMap(({ moduleIds }) => moduleIds)) },
];
/** Nearly every command loads these. */
const cached = chunks
  .filter(({ fileName }) => /^(run\.|(rolldown-runtime|port|uart|requests)-)/.test(fileName))
  .map(({ fileName }) => resolve(OUT, fileName));

// A bundle that is up to date is left alone, since it may be running.
if (
  files.some(({ path, text }) => !existsSync(path) || read(path) !== text) ||
  !cached.every((path) => bytecodeOf(path))
) {
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(join(OUT, 'page'), { recursive: true });
  for (const { path, text } of files) writeFileSync(path, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  for (const path of cached) writeFileSync(cacheOf(path), cacheFor(path));
}

/** V8 compiles a function at its first call unless told otherwise, and refuses a cache made under other flags. */
function cacheFor(path: string): Buffer {
  setFlagsFromString('--no-lazy');
  const script = compile(path);
  setFlagsFromString('--lazy');
  const bytecode = script.createCachedData();
  return Buffer.concat([checksumOf(readFileSync(path), bytecode), bytecode]);
}

function licences(modules: readonly string[]): string {
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []));
  const notices = [...folders].map((folder) => {
    const names = readdirSync(folder).filter((name) => /^(licen[cs]e|notice)/i.test(name));
    if (names.length === 0) throw new Error(`${folder} has no licence to pass on.`);
    return [`== ${folder.replace(/^.*node_modules./, '')}`, ...names.map((name) => read(join(folder, name)))].join(
      '\n\n',
    );
  });
  return ['The command line holds code from these packages.', ...[...new Set(notices)].sort()].join('\n\n');
}

function read(path: string): string {
  return readFileSync(path, 'utf8');
}
