import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';

/** In load order. A name that this kernel lacks is built in or not needed. */
const KERNEL_MODULES = [
  ...['usb-common', 'usbcore', 'udc-core', 'dummy_hcd'],
  ...['configfs', 'libcomposite', 'usb_f_fs', 'usb_f_mass_storage'],
  ...['scsi_common', 'scsi_mod', 'usb-storage'],
  ...['crct10dif_common', 'crct10dif_generic', 'crc-t10dif', 'crc64', 'crc64_rocksoft_generic', 'crc64-rocksoft'],
  ...['t10-pi', 'sd_mod', 'fat', 'vfat', 'nls_cp437', 'nls_ascii'],
];

type Files = [path: string, content: Uint8Array][];

const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

/** The kernel to boot, and every file of the guest. It runs from memory and sees nothing else of the host. */
export function guestSystem(project: string, debian: string) {
  const unpacked = filesUnder(debian);
  const find = (pattern: RegExp) => unpacked.find((path) => pattern.test(relative(debian, path)));
  const kernel = find(/\/vmlinuz/);
  const busybox = find(/bin\/busybox$/);
  if (kernel === undefined || busybox === undefined) throw new Error(`${debian} is incomplete. Delete it and retry.`);

  const modules = KERNEL_MODULES.flatMap((name) => find(new RegExp(`/${name}\\.ko(\\.xz)?$`)) ?? []);
  const files: Files = [
    ['/init', readFileSync(join(import.meta.dirname, 'guest/init.sh'))],
    ['/bin/busybox', readFileSync(busybox)],
    ...modules.map((path, i): Files[0] => [`/modules/${100 + i}-${basename(path)}`, readFileSync(path)]),
    ...runtime(project),
    ...installedPackage(project),
    ...programs(),
  ];
  return { kernel, files: new Map(files) };
}

/** This Node, and the shared libraries that it and the `usb` package load. */
function runtime(project: string): Files {
  const addons = filesUnder(join(project, 'node_modules/@node-usb')).filter((path) => path.endsWith('-gnu.node'));
  const listing = execFileSync('ldd', [process.execPath, ...addons], { encoding: 'utf8' });
  const libraries = listing.match(/\/\S+(?= \(0x)/g) ?? [];
  return [
    ['/bin/node', readFileSync(process.execPath)],
    ...libraries.map((path): Files[0] => [path, readFileSync(path)]),
  ];
}

/** The built package with its dependencies, unmodified, laid out as npm would install them. */
function installedPackage(project: string): Files {
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  const needed = (path: string) => {
    const owner = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? '';
    return owner === 'node_modules/rxjs' || (owner in packages && !packages[owner].dev);
  };
  const code = (folder: string) =>
    filesUnder(join(project, folder))
      .filter((path) => /\.([cm]?js|json|node)$/.test(path))
      .map((path) => relative(project, path));
  const copy = (paths: string[], target: string): Files =>
    paths.map((path) => [join(target, path), readFileSync(join(project, path))]);
  return [
    ...copy(['package.json', ...code('dist')], '/app/node_modules/r301t'),
    ...copy(code('node_modules').filter(needed), '/app'),
  ];
}

function programs(): Files {
  const { outputFiles } = buildSync({
    entryPoints: ['checks', 'firmware'].map((name) => join(import.meta.dirname, `guest/${name}.ts`)),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    outdir: '/app',
    outExtension: { '.js': '.mjs' },
    write: false,
  });
  return outputFiles.map(({ path, contents }) => [path, contents]);
}
