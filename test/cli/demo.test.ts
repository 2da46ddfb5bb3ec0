import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

describe('the demo', () => {
  it('shows an enrolment, a match and a stranger, and ends', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, ['examples/demo.js']);
    expect(stdout).to.match(/Enrolled Ann in slot 0.*Matched slot 0.*Welcome back, Ann!.*No match/s);
  });
});
