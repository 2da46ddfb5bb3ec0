import { expect } from 'chai';
import { mkdirSync, mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { interference } from '../../../transports/uart/interference.js';

describe('who else uses a serial port, by a made-up /proc', () => {
  /** Stands in for a port, since every system has it and it has a device number. */
  const DEVICE = '/dev/null';
  let proc: string;
  let path: string;

  const addProcess = (id: number, name: string, { terminal = 0, file = '' }) => {
    const folder = join(proc, String(id));
    mkdirSync(join(folder, 'fd'), { recursive: true });
    writeFileSync(join(folder, 'stat'), `${id} (${name}) S 1 ${id} ${id} ${terminal} -1 4194560 0 0\n`);
    if (file) symlinkSync(file, join(folder, 'fd', '3'));
  };

  beforeEach(() => {
    proc = mkdtempSync(join(tmpdir(), 'r301t-proc-'));
    path = join(proc, 'serial0');
    symlinkSync(DEVICE, path);
  });
  afterEach(() => rmSync(proc, { recursive: true }));

  it('names a login prompt whose open files are hidden, by its terminal', () => {
    addProcess(612, 'agetty', { terminal: statSync(DEVICE).rdev });
    expect(interference(path, proc))
      .to.contain(`${path} is a system console, in use by agetty (process 612).`)
      .and.contain('raspi-config');
  });

  it("names the kernel's console, which has no process", () => {
    writeFileSync(join(proc, 'consoles'), 'tty1   -WU (EC p  )    4:1\nnull   -W- (E  p a)    1:3\n');
    expect(interference(path, proc)).to.contain(`${path} is a system console.`).and.contain('`console=null`');
  });

  it('blames nothing that is on another port', () => {
    writeFileSync(join(proc, 'consoles'), 'null2   -W- (E  p a)    4:64\n');
    addProcess(612, 'agetty', { terminal: 1088, file: '/dev/null2' });
    expect(interference(path, proc)).to.equal(undefined);
  });

  it('keeps names short and printable, and names at most three', () => {
    addProcess(1, `a) S\n\u001b[2J${'x'.repeat(100)}`, { file: DEVICE });
    for (const id of [2, 3, 4, 5]) addProcess(id, 'cat', { file: DEVICE });
    expect(interference(path, proc)).to.contain(
      'open in a) S??[2Jxxxxxx (process 1), cat (process 2), cat (process 3), others.',
    );
  });

  it('gives up when its time is over, with what it has found', () => {
    addProcess(1, 'first', { file: DEVICE });
    for (let id = 2; id < 50; id++) addProcess(id, 'idle', { file: '/dev/zero' });
    addProcess(99, 'last', { file: DEVICE });
    expect(interference(path, proc)).to.contain('open in first (process 1), last (process 99).');

    let now = 0;
    performance.now = () => (now += 10);
    try {
      expect(interference(path, proc)).to.contain('open in first (process 1).');
    } finally {
      Reflect.deleteProperty(performance, 'now');
    }
  });

  it('says nothing where there is no /proc, or the port is gone', () => {
    addProcess(2, 'cat', { file: DEVICE });
    expect([interference(path, join(proc, 'none')), interference(`${path}1`, proc)]).to.deep.equal([
      undefined,
      undefined,
    ]);
  });
});
