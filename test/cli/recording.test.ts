import { expect } from 'chai';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { RecordingFile } from '../../cli/files/recording.js';
import { useCli } from './cli.js';
import { useDoor } from './door.js';

const HEADER = '{"format":"r301t-recording","version":1,"started":"first"}\n';

describe('recordings on the command line', () => {
  const cli = useCli();

  it('records, replays and decodes a command', async () => {
    const { sim, port } = await cli.module({ enrolled: ['ann'], password: 0x1a2b3c4d });
    sim.person.press('ann');
    const verdict = await cli.json(`identify ${port} --password 1a2b3c4d --record a.jsonl`);
    expect(readFileSync(cli.path('a.jsonl'), 'utf8')).not.to.include('1a2b3c4d');
    expect(await cli.json('identify --replay a.jsonl --password 1a2b3c4d')).to.eql(verdict);
    expect(await cli.refusal('random --replay a.jsonl --password 1', 'disconnected')).to.match(/^At line \d+ the host/);
    expect((await cli.run('decode a.jsonl')).stdout).to.match(
      /Search buffer=1 .* -> 00 done slot=0 score=\d+ +\(\d+ ms\)/,
    );
  });

  it('replaces no other file, and not the one that it plays', async () => {
    writeFileSync(cli.path('notes.txt'), 'Mine.');
    expect(await cli.refusal('info --sim --record notes.txt', 'invalid-file')).to.include('is not a recording');
    expect(readFileSync(cli.path('notes.txt'), 'utf8')).to.equal('Mine.');
    await cli.json('info --sim --record a.jsonl');
    await cli.refusal('info --replay a.jsonl --record ./a.jsonl', 'invalid-argument');
  });

  it("keeps a stranger's text from the terminal, and shows what comes before damage", async () => {
    const error = { code: 'disconnected', message: '\x1b]0;x\x07\u009b2J', hint: '', transient: true };
    writeFileSync(cli.path('a.jsonl'), `${HEADER}${JSON.stringify({ time: 1, type: 'lost', error })}\nx\nx\n`);
    const { status, stdout, stderr } = await cli.run('decode a.jsonl');
    expect(stdout).to.include('The port is lost: \\u001b]0;x\\u0007\\u009b2J');
    expect([status, stderr.split('\n')[0]]).to.eql([
      2,
      'Error: a.jsonl: Line 3 of the recording is damaged: it is not JSON.',
    ]);
  });

  it('keeps the end of a file within its limit, under the header that its times count from', () => {
    const path = cli.path('a.jsonl');
    const second = HEADER.replace('first', 'second');
    writeFileSync(path, `${HEADER}{"time":1,"ty`);
    const file = new RecordingFile(path, true, 2000);
    file.write(second);
    expect(readFileSync(path, 'utf8')).to.equal(HEADER + second);
    for (let time = 0; time < 500; time++) {
      file.write(`{"time":${time},"type":"close"}\n`);
      expect(statSync(path).size).to.be.at.most(2000);
    }
    file.close();
    const [header, gap, ...rest] = readFileSync(path, 'utf8').trimEnd().split('\n');
    expect([`${header}\n`, JSON.parse(gap).type]).to.eql([second, 'gap']);
    expect(rest.map((line) => JSON.parse(line).time)).to.eql(rest.map((_, i) => 500 - rest.length + i));
    expect(rest.length).to.be.above(30);
  });
});

describe('a door that records', () => {
  const { cli, open } = useDoor();

  it('loses nothing to a kill or a restart, and is the only one to record its module', async () => {
    const door = await open(['--record', 'door.jsonl']);
    await door.press('ann');
    expect(await cli.refusal('info --people p.json --record b.jsonl', 'invalid-argument')).to.include('`serve`');
    await door.stop('SIGKILL');
    await (await open(['--record', 'door.jsonl'])).stop();
    const { events } = await cli.run('decode door.jsonl --json');
    expect(events.filter(({ type }) => type === 'start')).to.have.length(2);
    expect(events.find(({ name }) => name === 'Search').reply).to.include({ slot: 0 });
  });
});
