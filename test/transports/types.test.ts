import { expect } from 'chai';
import { join } from 'node:path';
import ts from 'typescript';

/** The errors in a program that stands in the project's root, and so can import the built package by name. */
function errorsIn(source: string, options: ts.CompilerOptions): string[] {
  const file = join(import.meta.dirname, '../../consumer.ts');
  const settings = { strict: true, noEmit: true, module: ts.ModuleKind.NodeNext, types: [], ...options };
  const host = ts.createCompilerHost(settings);
  const { readFile } = host;
  host.readFile = (name) => (name === file ? source : readFile(name));
  const diagnostics = ts.getPreEmitDiagnostics(ts.createProgram([file], settings, host));
  return diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

describe("the transports' types", () => {
  it("take a browser's streams and USBDevice", () => {
    const source = `
      import { usb } from 'r301t/usb';
      import { webSerial } from 'r301t/web-serial';
      declare const device: USBDevice;
      declare const port: {
        readonly readable: ReadableStream<Uint8Array> | null;
        readonly writable: WritableStream<BufferSource> | WritableStream<Uint8Array> | null;
        open(options: { baudRate: number; bufferSize?: number; dataBits?: 7 | 8 }): Promise<void>;
        close(): Promise<void>;
      };
      export const transports = [usb({ device }), webSerial({ port })];`;
    const options = { lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'], types: ['w3c-web-usb'], skipLibCheck: true };
    expect(errorsIn(source, options)).to.deep.equal([]);
  });

  it('need no typings of Node, the DOM or the native packages', () => {
    const source = ['uart', 'usb', 'web-serial'].map((name, i) => `export * as t${i} from 'r301t/${name}';`).join('\n');
    // RxJS's own declarations name this one global.
    const timers = 'declare global { function setTimeout(): number; }';
    expect(errorsIn(source + timers, { lib: ['lib.es2022.d.ts'] })).to.deep.equal([]);
  });
});
