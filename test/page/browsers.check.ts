import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { useCli } from '../cli/cli.js';
import { PASSWORD } from '../http/program.js';
import { freePort, until } from '../mqtt/mosquitto.js';
import { seesEmptyGlass } from '../support/glass.js';
import { chromium } from './browsers/chromium.js';
import { firefox } from './browsers/firefox.js';
import { BARE, MANUAL, useNginx } from './browsers/nginx.js';
import { LOOPBACK, type Tab } from './browsers/tab.js';
import { userOf } from './browsers/user.js';
import { webkit } from './browsers/webkit.js';

/** Where the manual puts the page. */
const PAGE = 'http://doors.example/front/';
const WORKING = 'The door is working';
const FORM = 'Sign in to the door';
const BARE_ONLY = { 'a bare proxy_pass': BARE };
/** The other files of this folder use Chromium with no proxy. */
const BROWSERS = [
  { name: 'Chromium', launch: chromium, isDirect: false, proxies: { "the manual's nginx": MANUAL, ...BARE_ONLY } },
  { name: 'Firefox', launch: firefox, isDirect: true, proxies: BARE_ONLY },
  { name: 'WebKit', launch: webkit, isDirect: true, proxies: BARE_ONLY },
];

describe('the page, in each browser and behind nginx', () => {
  const cli = useCli();
  const nginx = useNginx();
  let port: number;
  before(async () => (port = await freePort()));

  /** Every door has the id `front`. */
  async function serve(flags: string) {
    const run = cli.start(`serve --json --door front --web 0 ${flags}`, { env: { R301T_WEB_PASSWORD: PASSWORD } });
    return (await run.seen({ type: 'serving' })).web as string;
  }
  async function fullDoor() {
    const { sim, port } = await cli.module();
    return { sim, url: await serve(`${port} --people front.json --log front.db --unlock >opened`) };
  }
  const passTo = (url: string, server: string) => server.replace('http://127.0.0.1:8301/', url);

  it("takes the largest list through the manual's nginx", async () => {
    await nginx(port, passTo((await fullDoor()).url, MANUAL));
    const body = JSON.stringify({ csv: 'name\nAnn' }).padEnd(11 * 2 ** 20);
    const headers = { Authorization: `Bearer ${PASSWORD}` };
    const response = await fetch(`http://${LOOPBACK}:${port}/front/api/import`, { method: 'POST', headers, body });
    expect(response.status, await response.text()).to.equal(200);
  });

  for (const { name, launch, isDirect, proxies } of BROWSERS)
    describe(name, () => {
      let tab: Tab;
      let me: ReturnType<typeof userOf>;
      before(async () => (me = userOf((tab = await launch(`${LOOPBACK}:${port}`)))));
      afterEach(() => tab.goto('about:blank'));
      after(() => tab?.close());

      async function signIn(url: string) {
        await tab.goto(url);
        await me.fill('Password', PASSWORD);
        await me.click('Sign in');
        await me.sees(WORKING);
      }

      /** From just after signing in. */
      async function journey(url: string, { sim }: Awaited<ReturnType<typeof fullDoor>>) {
        const faults = await me.watchFaults();
        await me.click('Open');
        await until(() => existsSync(cli.path('opened')));

        writeFileSync(cli.path('list.csv'), 'name\nZoë\nBob\n');
        await me.click('People', 'Import…');
        await me.attach(cli.path('list.csv'));
        await me.sees('There would be 2 added');
        await me.click('Import', 'Zoë', 'Enroll a finger', 'Start');
        for (const prompt of ['Place your finger', 'Place the same finger again']) {
          await me.sees(prompt);
          sim.person.press('zoë');
          await me.seesNo(prompt);
          sim.person.lift();
        }
        await me.sees('The finger is enrolled.');
        await me.click('Close');

        // Whether the day or the month comes first depends on the browser.
        await me.fill('Last day (optional)', '11/11/2099');
        await me.click('Save');
        await me.sees('May come in at all doors, at all hours, until 11 Nov 2099.');
        await me.seesNo('Once saved');

        await me.click('History');
        await me.sees('Save as CSV');
        await seesEmptyGlass(sim);
        sim.person.press('zoë');
        await me.sees('Zoë was recognised');
        await me.fill('Until', '11/11/2020');
        await me.sees('There are no such entries.');
        expect(await faults()).to.eql([]);

        await me.click('Sign out');
        await me.sees(FORM);
        await tab.goto(url);
        await me.sees(FORM);
      }

      if (isDirect)
        it('signs in, opens, imports, enrolls, sets a date, shows the history and signs out', async () => {
          const door = await fullDoor();
          await signIn(door.url);
          await journey(door.url, door);
        });

      for (const [proxy, server] of Object.entries(proxies))
        it(`works behind ${proxy}, where another site cannot open the door`, async () => {
          const door = await fullDoor();
          // A browser sends the cookie along from a sibling name, so only the door can refuse.
          const form = `<form method=post action=${PAGE}api/unlock><button>Win a prize</button></form>`;
          const other = `server { listen 80; server_name other.doors.example; default_type text/html; return 200 "${form}"; }`;
          await nginx(port, passTo(door.url, server), other);

          await signIn(PAGE);
          expect(await tab.evaluate('isSecureContext')).to.equal(false);
          await tab.goto('http://other.doors.example/');
          const options = `{ method: 'POST', credentials: 'include', headers: { 'X-Requested-With': 'r301t' } }`;
          await tab.evaluate(`fetch('${PAGE}api/unlock', ${options}).then(String, String)`);
          await me.click('Win a prize');
          await me.sees('Another site may not use this door.');
          expect(existsSync(cli.path('opened'))).to.equal(false);

          await tab.goto(PAGE);
          await journey(PAGE, door);
        });

      it('stays signed in at doors with one id, and gives their cookies to no other path', async () => {
        const make =
          'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout k -out c -subj /CN=door';
        execFileSync('openssl', make.split(' '), { cwd: cli.path(), stdio: 'pipe' });
        const [first, second, secure] = await Promise.all(
          ['--sim', '--sim', '--sim --web-cert c --web-key k'].map(serve),
        );
        await nginx(
          port,
          `server { listen 80;
            location /front/ { proxy_pass ${first}; }
            location /back/ { proxy_pass ${second}; }
            location / { return 200 "Cookies: [$http_cookie]"; }
          }`,
        );
        const urls = [secure, first, second, PAGE, 'http://doors.example/back/'];
        for (const url of urls) await signIn(url);
        for (const url of urls) {
          await tab.goto(url);
          await me.sees(WORKING);
        }
        await tab.goto('http://doors.example/frontier/');
        await me.sees('Cookies: []');
      });
    });
});
