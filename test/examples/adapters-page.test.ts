import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { useCli } from '../cli/cli.js';
import { samplesIn } from '../package/pages.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

describe('the plain JavaScript in docs/adapters.md', () => {
  const cli = useCli();
  const [hello, ...others] = samplesIn('docs/adapters.md', 'javascript');

  it('begins with an adapter that runs', async () => {
    writeFileSync(cli.path('hello.mjs'), hello);
    const door = cli.start('serve --door front --sim --adapter hello.mjs --json');
    expect((await door.seen({ type: 'note' })).message).to.equal('Hello from front.');
  });

  it('quotes the exit button as it is', () => {
    expect(others).to.eql([read('examples/adapters/exit-button.js')]);
  });
});
