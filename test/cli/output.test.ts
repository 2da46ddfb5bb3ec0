import { expect } from 'chai';
import { join } from 'node:path';
import { drawPrint } from '../../cli/output/drawing.js';
import { ProgressBar } from '../../cli/output/progress-bar.js';
import { useCli } from './cli.js';

describe("the command line's output", () => {
  const cli = useCli();
  const terminal = (cue = '', action = '') => ['python3', join(import.meta.dirname, 'terminal.py'), cue, action];

  describe('in a pipe', () => {
    it('has the result apart from the prompts, and no codes', async () => {
      const { stdout, stderr } = await cli.run('identify --sim');
      expect(stdout).to.match(/^Matched slot 0 \(score \d+\)\.\n$/);
      expect(stderr).to.equal('Place your finger on the sensor.\nGot it.\n');
    });

    it('spells out the control characters of a file name', async () => {
      const { stderr } = await cli.run(['import', 'a\x1b[2J\n', '--sim']);
      expect(stderr).to.match(/^Error: Cannot read a\\u001b\[2J\\u000a: /);
    });

    it('ends quietly when the reader leaves', async () => {
      const watch = cli.start('watch --sim --json');
      await watch.seen({ state: 'ready' });
      watch.child.stdout.destroy();
      expect(await watch.done).to.include({ status: 0, stderr: '' });
    });
  });

  describe('on a terminal', () => {
    it('has colour, unless NO_COLOR is set', async () => {
      const under = terminal();
      expect((await cli.run('identify --sim', { under })).stdout).to.include('\x1b[32mMatched');
      const plain = await cli.run('identify --sim', { under, env: { NO_COLOR: '1' } });
      expect(plain.stdout).to.include('Matched').and.not.include('\x1b');
    });

    for (const [answer, status, shown] of [
      ['y\n', 0, 'Deleted 3 templates.'],
      ['\n', 2, 'Nothing was changed.'],
      ['\x03', 2, 'interrupted'],
    ] as const) {
      it(`asks before clearing, and takes ${JSON.stringify(answer)}`, async () => {
        const ended = await cli.run('clear --sim', { under: terminal('[y/N]', answer) });
        expect(ended.status).to.equal(status);
        expect(ended.stdout).to.include(shown);
      });
    }

    it('takes keys for simulate', async () => {
      const { status, stdout } = await cli.run('simulate', { under: terminal('q quit', '2s q') });
      expect(status).to.equal(0);
      expect(stdout).to.match(/bob is on the glass.*smudge is on the glass.*glass is empty/s);
    });

    it('ends well when the window closes', async () => {
      expect(await cli.run('watch --sim', { under: terminal('Watching', 'hang up') })).to.include({ status: 0 });
      expect(await cli.run('simulate', { under: terminal('q quit', 'hang up') })).to.include({ status: 0 });
    });
  });

  describe('the progress bar', () => {
    function draws(screen: { isTTY: boolean; columns: number }, ...steps: [done: number, time: number][]) {
      const written: string[] = [];
      const bar = new ProgressBar({ ...screen, write: (text) => written.push(text) });
      for (const [done, time] of steps) bar.show({ type: 'progress', done, total: 100 }, time);
      return written;
    }

    it('shows the time remaining, within the window', () => {
      expect(draws({ isTTY: true, columns: 25 }, [0, 0], [25, 30_000])).to.eql(['\r██░░░░░░  25%  1:30 left']);
    });

    it('estimates afresh when a transfer starts over', () => {
      expect(draws({ isTTY: true, columns: 80 }, [0, 0], [90, 9000], [0, 60_000], [50, 65_000]).at(-1)).to.include(
        '0:05',
      );
    });

    it('stays away from quick work and from pipes', () => {
      expect(draws({ isTTY: true, columns: 80 }, [0, 0], [100, 200])).to.eql([]);
      expect(draws({ isTTY: false, columns: 80 }, [0, 0], [25, 30_000])).to.eql([]);
    });
  });

  it('draws dark pixels as dots', () => {
    const rows = ['#..#', '#...', '#...', '#..#'].join('');
    const pixels = Uint8Array.from(rows, (pixel) => (pixel === '#' ? 20 : 240));
    expect(drawPrint({ width: 4, height: 4, pixels }, 80, 24)).to.eql(['⡇⢈']);
  });
});
