import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { createServer, type AddressInfo } from 'node:net';
import { useDoor } from './door.js';

const env = { R301T_WEB_PASSWORD: 'correct horse battery', TZ: 'UTC' };
const SERVE = 'serve --door front --sim --web';

describe('serve --web', () => {
  const { cli, open } = useDoor();
  const asker =
    (url: unknown) =>
    async (kind: string, body = {}) => {
      const headers = { Authorization: `Bearer ${env.R301T_WEB_PASSWORD}` };
      return (await (await fetch(`${url}api/${kind}`, { method: 'POST', headers, body: JSON.stringify(body) })).json())
        .data;
    };

  it('refuses a missing or short password, and flags that do not fit', async () => {
    const said = await Promise.all([
      cli.refusal(`${SERVE} 0`, 'invalid-argument'),
      cli.refusal(`${SERVE} 0`, 'invalid-argument', { env: { R301T_WEB_PASSWORD: 'elevenchars' } }),
      cli.refusal(`${SERVE} 0 --web-cert c.pem`, 'invalid-argument', { env }),
      cli.refusal(`${SERVE} 0 --web-cert /dev/null --web-key /dev/null`, 'invalid-argument', { env }),
      cli.refusal(`${SERVE} http://localhost`, 'invalid-argument', { env }),
    ]);
    for (const [i, words] of [
      'R301T_WEB_PASSWORD',
      '12 to 256',
      'go together',
      'certificate',
      'takes a port',
    ].entries())
      expect(said[i]).to.include(words).and.not.include('elevenchars');
  });

  it('ends if its port is taken, unless it has a door to unlock', async () => {
    const rival = createServer().listen(0, '127.0.0.1');
    await once(rival, 'listening');
    const { port } = rival.address() as AddressInfo;
    try {
      await cli.refusal(`${SERVE} ${port}`, 'port-busy', { env });
      const door = await open(['--web', `${port}`, '--unlock', 'true'], { env });
      expect(await door.press('ann')).to.include({ type: 'matched' });
      expect((await door.stop()).stderr).to.include('The page cannot listen');
    } finally {
      rival.close();
    }
  });

  it('speaks TLS', async () => {
    const make =
      'req -x509 -newkey ed25519 -nodes -keyout k.pem -out c.pem -subj /CN=door -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', make.split(' '), { cwd: cli.path(), stdio: 'pipe' });
    const { web } = await cli
      .start(`--json ${SERVE} 0 --web-cert c.pem --web-key k.pem`, { env })
      .seen({ type: 'serving' });
    const [response] = await once(
      get(`${web}health`, { ca: readFileSync(cli.path('c.pem')), agent: false }),
      'response',
    );
    expect(response.resume().statusCode).to.equal(200);
  });

  it("has no visitors on the simulator, and pages its log from the newest, in the site's zone", async () => {
    const door = cli.start(`--json ${SERVE} 0 --people p.json --log l.db`, { env });
    const ask = asker((await door.seen({ type: 'serving' })).web);
    await ask('time-zone', { timeZone: 'Asia/Kolkata' });
    await ask('add', { name: '=Ann' });
    await ask('press', { finger: 'bob' });
    const { id, time } = await door.seen({ type: 'no-match' });

    const first = await ask('log', { newestFirst: true, limit: 2 });
    const second = await ask('log', { newestFirst: true, after: first.next });
    expect([...first.entries, ...second.entries].map(({ what, change }) => change ?? what)).to.eql([
      'no-match',
      'added',
      'time-zone',
      'start',
    ]);
    const wallClock = new Date(Date.parse(time as string) + 330 * 60_000).toISOString().slice(0, 19).replace('T', ' ');
    expect((await ask('log', { csv: true })).csv)
      .to.include(`\n${wallClock},front,no-match,,No match.,${id}\n`)
      .and.include(",'=Ann,");
    expect((await ask('log', { since: wallClock })).entries.at(-1)).to.include({ id });
  });
});
