import { expect } from 'chai';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { brokenLinks, pagesIn, samplesIn } from './pages.js';
import { run } from './shell.js';

const PLAIN = resolve('.cache/samples');
/** Angular's packages and Web Serial's types are the example's. */
const ANGULAR = resolve('examples/angular/.cache/samples');

const samples = pagesIn('.').flatMap((page) =>
  samplesIn(page, 'ts', 'tsx', 'js').map((code, i) => ({
    name: `${page}, sample ${i + 1}`,
    file: join(
      /from '(@angular|react)/.test(code) ? ANGULAR : PLAIN,
      `${basename(page, '.md')}-${i + 1}.${code.includes("from 'react'") ? 'tsx' : 'mts'}`,
    ),
    code,
  })),
);

describe('the docs', () => {
  for (const folder of [PLAIN, ANGULAR]) {
    it(`have ${folder === ANGULAR ? 'Angular and React ' : ''}samples that compile`, () => {
      const own = samples.filter(({ file }) => dirname(file) === folder);
      expect(own).to.have.length.above(0);
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      for (const { file, code } of own) writeFileSync(file, code);
      const project =
        folder === ANGULAR
          ? { extends: '../../tsconfig.json', compilerOptions: { jsx: 'react-jsx' } }
          : {
              compilerOptions: {
                strict: true,
                module: 'nodenext',
                target: 'es2023',
                types: ['node'],
                skipLibCheck: true,
              },
            };
      writeFileSync(
        join(folder, 'tsconfig.json'),
        JSON.stringify({ ...project, ...(folder === ANGULAR && { files: [] }), include: ['*.mts', '*.tsx'] }),
      );
      expect(run('.', 'npx', 'tsc', '--project', folder, '--noEmit', '--rootDir', '.')).to.equal('');
    });
  }

  const runnable = samples.filter(
    ({ code }) => !/from '(r301t\/(uart|usb|web-serial)|@angular\/.*)'/.test(code) && code.includes('r301t/simulator'),
  );
  for (const { name, file, code } of runnable) {
    it(`run ${name}, which prints what its comments say`, () => {
      const output = run(PLAIN, 'node', '--import', 'tsx', file);
      for (const [, printed] of code.matchAll(/\/\/ → (.*)$/gm)) expect(output).to.include(printed);
    });
  }

  it('link only to files and headings that exist', () => {
    expect(brokenLinks('.')).to.deep.equal([]);
  });
});
