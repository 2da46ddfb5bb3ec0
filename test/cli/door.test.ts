import { expect } from 'chai';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { until } from '../mqtt/mosquitto.js';
import { sweep } from '../support/sweep.js';
import { useDoor } from './door.js';

describe('r301t serve without a broker', () => {
  const { cli, furnish, open } = useDoor();
  const read = (name) => (existsSync(cli.path(name)) ? readFileSync(cli.path(name), 'utf8') : '');

  it('gives the unlock command the event and no secret, and keeps a name text', async () => {
    const name = '$(touch owned) `touch owned`; =1+1 "\'';
    const env = { R301T_SITE_KEY: 'hush', R301T_WEB_PASSWORD: 'hush', MINE: 'kept' };
    const door = await open(['--unlock', 'echo "$R301T_PERSON" > name; env > env.tmp; mv env.tmp env'], { env });
    await cli.json(['people', 'rename', 'Ann', name, '--people', 'p.json']);
    const { id, person } = await door.press('ann');
    const variables = (await until(() => read('env'))).split('\n');
    expect(variables.filter((line) => line.startsWith('R301T_'))).to.have.members([
      `R301T_EVENT_ID=${id}`,
      'R301T_DOOR=front',
      `R301T_PERSON=${name}`,
      `R301T_PERSON_ID=${person.id}`,
      'R301T_PERSON_NUMBER=',
    ]);
    expect([variables.includes('MINE=kept'), read('name'), existsSync(cli.path('owned'))]).to.deep.equal([
      true,
      `${name}\n`,
      false,
    ]);
  });

  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    it(`leaves the unlock command to finish after ${signal}, and does not wait for it`, async () => {
      const door = await open([
        '--unlock',
        'until [ -e go ] || [ ! -e p.json ]; do sleep 0.05; done; echo out; echo locked > relay',
      ]);
      await door.press('ann');
      await door.stop(signal);
      writeFileSync(cli.path('go'), '');
      await until(() => read('relay'));
    });
  }

  it('reports an unlock command that fails, and the loss and return of the module, with dates', async () => {
    const door = await open(['--unlock', 'no-such-program']);
    await door.press('ann');
    await until(async () => (await door.get('/api/state')).body.problems[0]?.code === 'unlock-failed');
    await door.served.unplug();
    await until(async () => (await door.get('/api/state')).body.sensor === 'reconnecting');
    await door.served.plug();
    await door.press('eve');
    const { stderr, status } = await door.stop();
    expect(status).to.equal(0);
    for (const words of ['.*status 127', 'The module is gone', 'The module is back'])
      expect(stderr).to.match(new RegExp(`^\\d{4}-\\d\\d-\\d\\d [\\d:]{8}  ${words}`, 'm'));
  });

  it('refuses flags that need what was not given', async () => {
    expect(await cli.refusal('serve --sim', 'invalid-argument')).to.include('R301T_DOOR');
    expect(await cli.refusal('serve --sim --door a --log-days 3', 'invalid-argument')).to.include('--log');
    expect(await cli.refusal('serve --sim --door a --people p.json --follow', 'invalid-argument')).to.include('--mqtt');
    await cli.refusal('serve --sim --door a --light on', 'unsupported');
  });

  it('outlives a limit on file size', async () => {
    const door = await open(['--log', 'log.db'], { under: ['sh', '-c', 'ulimit -f 1; exec "$@"', 'sh'] });
    await cli.refusal('people rename Ann Anne --people p.json', 'invalid-file');
    expect((await door.press('ann')).person.name).to.equal('Ann');
    expect((await door.stop()).stderr).to.include('Nothing is being logged');
  });

  describe('takes commands', () => {
    const short = ['backup b.json --overwrite', 'people remove Nobody'];
    const whole = [
      ...short,
      ...['info', 'list', 'people list', 'people sync', 'light on', 'doctor'],
      ...['people rename Ann Bob', 'enroll --name Cho --timeout 0.2', 'people adopt 9 Cho'],
    ];
    sweep('with the same output and status as alone', { short, whole }, async (commands) => {
      const lines = commands.flatMap((line) => [line, `${line} --json`]);
      const door = await open();
      const runAll = async () => {
        const ends = [];
        for (const line of lines) {
          const { status, stdout, stderr, last } = await cli.run(`${line} --people p.json ${door.port}`);
          ends.push([line, status, last ?? stdout + stderr]);
        }
        return [ends, JSON.parse(read('b.json')).templates];
      };
      const through = await runAll();
      await door.stop();
      expect(through).to.deep.equal(await runAll());
    });

    it('to enroll, watch and remove, which hold at once', async () => {
      const door = await open();
      const watch = cli.start('watch --json --people p.json');
      await watch.seen({ type: 'state', state: 'ready' });
      const enrolment = cli.start('enroll --json --name Cho --people p.json');
      enrolment.events$.pipe(door.sim.person.follow('cho')).subscribe();
      const { events, status } = await enrolment.done;
      expect([status, events[0].type, events.at(-1).slot]).to.deep.equal([0, 'place-finger', 2]);

      const { slot, score, person } = await door.press('cho');
      expect(await watch.seen({ type: 'matched' })).to.deep.equal({ type: 'matched', slot, score, person });
      await cli.json(`people remove Cho --people p.json ${door.port}`);
      expect([...door.sim.library.keys()]).to.deep.equal([0, 1]);
      await door.stop();
      expect((await watch.done).last).to.include({ type: 'error', code: 'disconnected' });
    });

    for (const signal of ['SIGINT', 'SIGKILL'] as const) {
      it(`and ends an enrolment whose command gets ${signal}`, async () => {
        const door = await open();
        const enrolment = cli.start('enroll --json --name Cho --people p.json --timeout forever');
        await enrolment.seen({ type: 'place-finger' });
        await enrolment.stop(signal);
        await until(async () => (await door.get('/api/state')).body.prompt === null);
        expect((await door.press('eve')).type).to.equal('no-match');
      });
    }

    it('by any path to its file and its port, but not for another module', async () => {
      const door = await open();
      symlinkSync('p.json', cli.path('link.json'));
      symlinkSync(door.served.path, cli.path('tty'));
      expect(await cli.json('info --people link.json --port tty')).to.include({ templateCount: 2 });
      const desk = await cli.module();
      expect(await cli.json(`info --people p.json ${desk.port}`)).to.include({ templateCount: 0 });
      for (const port of [door.port, ''])
        expect((await cli.run(`delete 0 --people p.json ${port}`)).stderr).to.include('Door front has');
    });

    it('as one of two doors with one people file', async () => {
      const front = await open();
      const back = await cli.module({ capacity: 77 });
      await cli
        .start(`serve --json --people p.json ${back.port}`, { env: { R301T_DOOR: 'back' } })
        .seen({ type: 'serving' });
      expect(await cli.refusal('info --people p.json', 'invalid-argument')).to.include('--door');
      expect(await cli.json('info --people p.json --door back')).to.include({ capacity: 77 });
      expect(await cli.json(`info --people p.json ${front.port}`)).to.include({ capacity: 1700 });
      await cli.json('people remove Ann --people p.json');
    });

    it('on a socket of its user alone, also after it was killed, and leaves none', async () => {
      const first = await open();
      expect(statSync(cli.path('p.json.front.sock')).mode & 0o777).to.equal(0o600);
      await first.stop('SIGKILL');
      expect((await cli.run(`people rename Ann Anne --people p.json`)).stderr).to.equal('');
      const second = cli.start(`serve --json --door front --people p.json ${first.port}`);
      await second.seen({ type: 'serving' });
      await cli.json('info --people p.json');
      await second.stop();
      expect(readdirSync(cli.path())).to.deep.equal(['p.json']);
    });

    it('through a long path, and a place that cannot be had, which it leaves alone', async () => {
      const { port } = await cli.module();
      const folder = 'f'.repeat(120);
      mkdirSync(cli.path(folder));
      writeFileSync(cli.path('taken'), 'mine');
      for (const flags of [
        `--people ${folder}/p.json`,
        `--socket ${folder}/s`,
        '--socket taken',
        '--socket missing/s',
      ]) {
        const door = cli.start(`serve --json --door front ${flags} ${port}`);
        await door.seen({ type: 'serving' });
        await cli.json(`info ${flags}`);
        await door.stop();
      }
      expect(read('taken')).to.equal('mine');
      expect(await cli.refusal('info --socket taken', 'port-not-found')).to.include('No door');
    });

    it('for no other people file than its own', async () => {
      await open(['--socket', 's']);
      writeFileSync(cli.path('other.json'), read('p.json'));
      await cli.refusal('people remove Ann --socket s --people other.json', 'invalid-argument');
      expect((await cli.json('people list --socket s')).people).to.have.length(2);
    });

    it('and if it does not answer, a change goes to the file, and the rest fail', async () => {
      const door = await open();
      door.child.kill('SIGSTOP');
      const [removal, info] = await Promise.all([
        cli.run('people remove Ann --people p.json'),
        cli.refusal('info --people p.json', 'no-response'),
      ]);
      expect([removal.status, removal.stdout]).to.deep.equal([0, 'Removed Ann.\n']);
      for (const words of [removal.stderr, info]) expect(words).to.include('Door front does not answer');
      door.child.kill('SIGCONT');
      expect((await door.press('ann')).type).to.equal('no-match');
    });

    it('in plain HTTP', async () => {
      await open();
      const post = (kind, body) =>
        new Promise((resolve, reject) => {
          const options = { socketPath: cli.path('p.json.front.sock'), path: `/api/${kind}`, method: 'POST' };
          request(options, async (response) => resolve([response.statusCode, JSON.parse(await text(response)).code]))
            .on('error', reject)
            .end(body);
        });
      expect(await post('people', '')).to.deep.equal([200, undefined]);
      expect(await post('remove', '{"name":"Eve"}')).to.deep.equal([404, 'unknown-person']);
      expect(await post('remove', '{')).to.deep.equal([400, 'invalid-argument']);
      expect(await post('explode', '{}')).to.deep.equal([400, 'invalid-argument']);
      expect(await post('remove', ' '.repeat(70_000))).to.deep.equal([413, 'invalid-argument']);
    });

    it('and without a door, `delete` warns of a slot that a sync would fill again', async () => {
      const { sim, port } = await furnish();
      sim.enroll(7, 'eve');
      const warning = async (slot) => (await cli.run(`delete ${slot} --people p.json ${port}`)).stderr;
      expect(await warning(0)).to.include('writes back the fingers of Ann');
      expect(await warning(7)).to.equal('');
    });

    it('on the simulator, where a newcomer follows the prompts', async () => {
      await cli.start('serve --json --sim --door front --people p.json').seen({ type: 'serving' });
      expect((await cli.json('enroll --name Dee --people p.json')).person.name).to.equal('Dee');
    });
  });
});
