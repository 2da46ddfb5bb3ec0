import { expect } from 'chai';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

const root = join(import.meta.dirname, '../..');

/** The native add-ons in a fresh process that has imported a file and run some code with it as `entry`. */
async function addOnsAfter(file: string, code = ''): Promise<string> {
  const program = `const entry = await import('./${file}'); ${code};
    console.log(process.report.getReport().sharedObjects.filter((path) => path.endsWith('.node')).join())`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', program];
  return (await promisify(execFile)(process.execPath, args, { cwd: root })).stdout;
}

describe('the entry points', () => {
  const [SERIAL, USB] = [/@serialport/, /@node-usb/];

  it("r301t/uart loads only serialport's native code", async () => {
    expect(await addOnsAfter('transports/uart/index.ts'))
      .to.match(SERIAL)
      .and.not.match(USB);
  });

  it("r301t/usb loads only usb's native code", async () => {
    expect(await addOnsAfter('transports/usb/index.ts', 'await entry.listUsbModules()'))
      .to.match(USB)
      .and.not.match(SERIAL);
  });

  for (const file of [
    'lib/index.ts',
    'lib/selftest/index.ts',
    'lib/people/index.ts',
    'lib/door/index.ts',
    'transports/web-serial/index.ts',
    'transports/recording/index.ts',
    'transports/simulator/index.ts',
  ]) {
    it(`${file} bundles for a browser with no Node code`, async () => {
      const { metafile, outputFiles } = await build({
        absWorkingDir: root,
        entryPoints: [file],
        bundle: true,
        minify: true,
        platform: 'browser',
        format: 'esm',
        metafile: true,
        write: false,
        logLevel: 'silent',
      });
      expect(Object.keys(metafile.inputs).join()).not.to.match(/serialport|node_modules\/usb|transports\/(uart|usb)\//);
      expect(outputFiles[0].text).not.to.match(/\bBuffer\.|\bprocess\.|\brequire\(/);
    });
  }
});
