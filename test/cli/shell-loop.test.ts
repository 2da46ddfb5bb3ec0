import { expect } from 'chai';
import { useCli } from './cli.js';

describe('Ctrl-C in a Bash loop', () => {
  const cli = useCli();
  const LOOP = 'for command in identify info; do "$@" $command; done';

  for (const [outcome, script, status, last] of [
    ['stops only the command', LOOP, 0, 'info'],
    ['ends a script that traps it', `trap 'exit 130' INT; ${LOOP}`, 130, 'error'],
  ] as const) {
    it(outcome, async () => {
      const { port } = await cli.module();
      const shell = cli.start(`--json ${port}`, { under: ['setsid', 'bash', '-c', script, 'bash'] });
      await shell.seen({ type: 'place-finger' });
      // A terminal signals the shell and its command alike.
      process.kill(-shell.child.pid!, 'SIGINT');
      await shell.seen({ type: 'error', code: 'interrupted' });
      expect(await shell.done).to.nested.include({ status, 'last.type': last });
    });
  }
});
