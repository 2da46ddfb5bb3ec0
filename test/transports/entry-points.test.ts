import { expect } from 'chai';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

const root = join(import.meta.dirname, '../..');

/** The native add-ons in a fresh process that has imported an entry point and run some code with it as `entry`. */
async function addOnsAfter(name: string, code = ''): Promise<string> {
  const program = `const entry = await import('${name}'); ${code};
    console.log(process.report.getReport().sharedObjects.filter((path) => path.endsWith('.node')).join())`;
  const args = ['--input-type=module', '--eval', program];
  return (await promisify(execFile)(process.execPath, args, { cwd: root })).stdout;
}

describe('the entry points', () => {
  const [SERIAL, USB] = [/@serialport/, /@node-usb/];

  it("r301t/uart loads only serialport's native code", async () => {
    expect(await addOnsAfter('r301t/uart'))
      .to.match(SERIAL)
      .and.not.match(USB);
  });

  it("r301t/usb loads only usb's native code", async () => {
    expect(await addOnsAfter('r301t/usb', 'await entry.listUsbModules()'))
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
