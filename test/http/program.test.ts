import { expect } from 'chai';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { firstValueFrom } from 'rxjs';
import { logAdapter } from '../../integrations/log/index.js';
import { connectDoor } from '../../lib/door/index.js';
import { toPromise } from '../../lib/index.js';
import { PASSWORD, usePrograms, when } from './program.js';

describe('a program with r301t/http and r301t/log', () => {
  const program = usePrograms();
  let folder, file;
  beforeEach(() => (file = join((folder = mkdtempSync(join(tmpdir(), 'r301t-program-'))), 'log.db')));
  afterEach(() => rmSync(folder, { recursive: true, force: true }));
  const failureOf = (options) =>
    program(options).then(
      () => expect.fail(`It runs with ${JSON.stringify(options)}.`),
      (error) => error,
    );

  it('has the page, member lists and the log', async () => {
    const { url, door } = await program({ adapters: [logAdapter({ file, days: 90 })] });
    expect(url).to.match(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await (await fetch(url)).text()).to.include('Password');
    const script = await fetch(`${url}app.js`, { headers: { Authorization: `Bearer ${PASSWORD}` } });
    expect(await script.text()).to.include('At the door');

    const { requests } = connectDoor({ url, password: PASSWORD });
    expect(await toPromise(requests.about())).to.include({ people: true, log: true });
    await toPromise(requests.import({ csv: 'name\nAnn\nBob\n' }));
    expect((await toPromise(requests.export())).csv).to.match(/Ann[^]*Bob/);
    door.note('The bell rang.');
    door.report('held-open', 'It is open.');
    let entries = [];
    while (entries.at(-1)?.what !== 'problem') ({ entries } = await toPromise(requests.log()));
    expect(entries.map(({ what, by, message }) => `${what} ${by ?? message ?? ''}`.trim())).to.eql([
      'start',
      'change web',
      'change web',
      'note The bell rang.',
      'problem It is open.',
    ]);
  });

  it('says that it has no log, without that adapter', async () => {
    const { url, door } = await program();
    const doors = [door, connectDoor({ url, password: PASSWORD })];
    const errors = await Promise.all(doors.map(({ requests }) => toPromise(requests.log()).catch((error) => error)));
    expect(errors.map(({ code }) => code)).to.eql(['invalid-argument', 'unsupported']);
    for (const { message } of errors) expect(message).to.include('started without');
  });

  it('refuses bad options for the page', async () => {
    for (const http of [
      { port: undefined },
      { port: '8301' },
      { port: 65_536 },
      { host: '' },
      { password: undefined },
      { password: 'too short' },
      { cert: 'only a certificate' },
      { cert: 'no PEM', key: 'no PEM' },
      { pasword: PASSWORD },
    ])
      expect((await failureOf({ http })).code, JSON.stringify(http)).to.equal('invalid-argument');
  });

  it('refuses bad options for the log, and makes no file', async () => {
    for (const options of [undefined, {}, { file: 7 }, { file, days: 0 }, { file, days: 1.5 }, { file, day: 90 }]) {
      const { code } = await failureOf({ adapters: [logAdapter(options)] });
      expect(code, JSON.stringify(options)).to.equal('invalid-argument');
    }
    expect(readdirSync(folder)).to.eql([]);
  });

  describe('on a busy port', () => {
    async function taken() {
      const first = await program();
      return { ...first, http: { port: Number(new URL(first.url).port) } };
    }

    it('fails, if it has no lock to open', async () => {
      expect((await failureOf({ http: (await taken()).http })).code).to.equal('port-busy');
    });

    it('has the problem no-page, and still unlocks', async () => {
      const { door } = await program({ http: (await taken()).http, unlock: async () => {} });
      const { problems } = await firstValueFrom(door.state$);
      expect(problems.map(({ code }) => code)).to.eql(['no-page']);
      expect(await toPromise(door.requests.unlock())).to.eql({ type: 'unlocked' });
    });

    it('serves the page once the port is free @sweep', async () => {
      const { http, url, stop } = await taken();
      const { door } = await program({ door: 'back', http, unlock: async () => {} });
      await stop();
      await when(door.state$, ({ problems }) => problems.length === 0);
      expect((await toPromise(connectDoor({ url, password: PASSWORD }).requests.about())).door).to.equal('back');
    });
  });
});
