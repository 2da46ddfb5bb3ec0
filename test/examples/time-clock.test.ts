import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

describe('the time clock example', () => {
  it('tells namesakes apart, and survives a replaced module and a deletion with SQL', async function () {
    this.timeout(60_000);
    const main = `${import.meta.dirname}/../../examples/time-clock/main.js`;
    const { stdout } = await promisify(execFile)(process.execPath, [main]);
    expect(stdout.match(/^(in|out): ("|unknown finger).*/gm)).to.deep.equal([
      'in: "John Smith", employee 1',
      'in: "John Smith", employee 2',
      'out: "John Smith", employee 1',
      'out: "John Smith", employee 2',
      'in: unknown finger',
    ]);
    expect(stdout.match(/'(in|out)'/g), 'the punches').to.deep.equal(["'in'", "'in'", "'out'", "'out'"]);
  });
});
