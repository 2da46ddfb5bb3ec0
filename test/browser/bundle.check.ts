import { expect } from 'chai';
import type { Metafile } from 'esbuild';
import { readFileSync } from 'node:fs';
import { BUILD } from './fixture.js';

describe("the console's bundle", () => {
  const { inputs }: Metafile = JSON.parse(readFileSync(`${BUILD}/stats.json`, 'utf8'));
  const paths = Object.keys(inputs);

  // A second copy may be another installation, or another module format of the same one.
  for (const name of ['rxjs', 'fp-ts', 'io-ts', '@angular/core']) {
    it(`holds one copy of ${name}`, () => {
      const build = new RegExp(`^.*node_modules/${name}/(dist/)?[^/]+/`);
      expect([...new Set(paths.flatMap((path) => build.exec(path)?.[0] ?? []))]).to.have.length(1);
    });
  }

  it('holds no CommonJS, which Angular warns of, and nothing that is for Node', () => {
    expect(paths.filter((path) => inputs[path].format === 'cjs')).to.deep.equal([]);
    expect(paths.filter((path) => /serialport|node_modules\/usb|transports\/(uart|usb)/.test(path))).to.deep.equal([]);
  });
});
