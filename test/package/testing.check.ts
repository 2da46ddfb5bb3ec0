import { expect } from 'chai';
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { samplesIn } from './pages.js';
import { newProject, node } from './project.js';

const [transport, store] = samplesIn('docs/custom.md', 'ts').map((code) => transformSync(code, { loader: 'ts' }).code);

/** How each runner is started, what it makes of the manual's file, and how it reports the counts. */
const RUNNERS = {
  'node:test': [['--test', '--test-reporter=tap'], (code) => code, /# pass (\d+)\n# fail (\d+)/],
  Mocha: [
    [resolve('node_modules/mocha/bin/mocha.js'), '--timeout', '60000'],
    (code) => code.replace(/^import .*node:test.*/m, ''),
    /(\d+) passing.*(?:\n *(\d+) failing)?/,
  ],
};

describe("the manual's transport and store, with the checks from the tarball", () => {
  let app;
  before(() => (app = newProject('--omit=optional')));
  after(() => rmSync(app, { recursive: true, force: true }));

  for (const [runner, [args, adapt, counts]] of Object.entries(RUNNERS)) {
    const outcomeOf = async (code) => {
      writeFileSync(join(app, 'own.test.mjs'), adapt(code));
      const { status, stdout } = await node(app, ...args, 'own.test.mjs');
      const [, passed, failed = 0] = counts.exec(stdout) ?? expect.fail(stdout);
      return { status, passed: Number(passed), failed: Number(failed) };
    };

    it(`pass under ${runner}, which then exits`, async () => {
      expect(await outcomeOf(transport)).to.deep.equal({ status: 0, passed: 15, failed: 0 });
      expect(await outcomeOf(store)).to.deep.equal({ status: 0, passed: 18, failed: 0 });
    });

    it(`fail under ${runner} once they are broken`, async () => {
      const neverCloses = transport.replace('close: async () => socket.destroy()', 'close: async () => {}');
      expect(await outcomeOf(neverCloses)).to.deep.equal({ status: 1, passed: 14, failed: 1 });
      const dropsRules = store.replace('formatRoster(roster)', 'formatRoster({ ...roster, accessRules: undefined })');
      expect(await outcomeOf(dropsRules)).to.deep.equal({ status: 1, passed: 17, failed: 1 });
    });
  }
});
