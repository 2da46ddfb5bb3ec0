import { expect } from 'chai';
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { setImmediate as breathe } from 'node:timers/promises';
import { webApp } from '../../integrations/http/web/app.js';
import { httpAdapter } from '../../integrations/http/index.js';
import { PARTS } from '../../lib/door/parts.js';
import { SensorError } from '../../lib/index.js';
import { doorRig } from '../door/rig.js';

const PASSWORD = 'corrèct horse battery';
const BEARER = { Authorization: `Bearer ${Buffer.from(PASSWORD).toString('latin1')}` };

describe("the page's server", () => {
  let rig, port, serving;
  async function serve(wanted: number) {
    port = await new Promise((resolve) => {
      const onListening = (url) => resolve(new URL(url).port);
      serving = httpAdapter({ port: wanted, password: PASSWORD, onListening })(rig.door).subscribe();
    });
  }
  beforeEach(() => {
    rig = doorRig();
    return serve(0);
  });
  afterEach(() => serving.unsubscribe());

  async function open(route: string, headers = {}, body = ''): Promise<IncomingMessage> {
    const [method, path] = route.split(' ');
    const call = request({ host: '127.0.0.1', port, method, path, headers, agent: false }).end(Buffer.from(body));
    return (await once(call, 'response'))[0];
  }
  const statusOf = async (...args: Parameters<typeof open>) => (await open(...args)).destroy().statusCode;
  const formOf = (password: string, more = {}) => new URLSearchParams({ password, ...more }).toString();
  async function signIn(headers = {}, more = {}) {
    const response = (await open('POST /', headers, formOf(PASSWORD, more))).destroy();
    expect(response.statusCode).to.equal(303);
    return { ...headers, Cookie: response.headers['set-cookie'][0].split(';')[0] };
  }
  const ended = (response) =>
    new Promise((resolve) =>
      response
        .on('error', () => {})
        .on('close', resolve)
        .resume(),
    );

  it('has no route that is open but the form, its files and /health', async () => {
    const { routes } = webApp(rig.door, PASSWORD, undefined);
    const all = routes.flatMap(({ method, path }) =>
      method === 'ALL' ? [] : `${method} ${path.replace(':kind', 'people')}`,
    );
    expect(all).to.include.members(['GET /api/state', 'GET /api/events', 'POST /api/people', 'GET /app.js']);
    const opened = [];
    for (const route of new Set([
      ...all,
      'HEAD /api/state',
      'OPTIONS /api/unlock',
      'GET //api/state',
      'GET /health/../api/state',
    ]))
      if ((await statusOf(route, { Cookie: 'r301t-front=' })) !== 401) opened.push(route);
    expect(opened).to.have.members(['GET /', 'GET /health', 'GET /style.css', 'GET /icon.svg']);
    expect(await text(await open('GET /')))
      .to.include('type="password"')
      .and.not.include('front');
  });

  it('answers with a fitting status, and keeps templates to the socket', async () => {
    const people = JSON.parse(await text(await open('POST /api/people', BEARER)));
    expect(people.data.people[0]).to.deep.include({ name: 'Ann', fingers: [{ label: 'finger 1' }] });
    for (const [kind, body, status] of [
      ['add', '{"name":"ann"}', 409],
      ['set', '{"name":"Zed","suspended":true}', 404],
      ['set', '{"name":"Ann","suspend":true}', 400],
      ['set', '[', 400],
      ['set', ' '.repeat(65_537), 413],
      ['unlock', '', 501],
      ['log', '', 501],
      ['nothing', '', 400],
      ...['backup', 'b%61ckup', 'adopt', 'sync', 'info', 'list', 'doctor'].map((kind) => [kind, '', 403]),
    ] as [string, string, number][])
      expect(await statusOf(`POST /api/${kind}`, BEARER, body), kind).to.equal(status);
    expect(await statusOf('GET /api/unlock', BEARER)).to.equal(404);
  });

  it('does not blame the caller for a people file that has failed', async () => {
    rig.store.update = () => Promise.reject(new SensorError('invalid-file', 'The disk is full.'));
    expect(await statusOf('POST /api/add', BEARER, '{"name":"Zed"}')).to.equal(503);
  });

  it('is healthy only while the module is there', async () => {
    expect(await statusOf('GET /health')).to.equal(200);
    rig.sim.unplug();
    rig.advance(5000);
    expect(await statusOf('GET /health')).to.equal(503);
  });

  it('sets a strict policy and a careful cookie', async () => {
    for (const [route, headers] of [
      ['GET /', {}],
      ['GET /api/state', {}],
      ['GET /api/events', BEARER],
    ] as const) {
      const { headers: given } = (await open(route, headers)).destroy();
      expect(given['content-security-policy']).to.include("default-src 'none'").and.not.include('unsafe');
      expect(given['cache-control']).to.equal('no-store');
    }
    const { headers } = (await open('POST /', { 'X-Forwarded-Proto': 'https' }, formOf(PASSWORD))).destroy();
    expect(headers['set-cookie'][0]).to.include('HttpOnly').and.include('SameSite=Strict').and.include('Secure');
  });

  it('slows down guessing, also of the right password, and leaves an open session alone', async () => {
    const session = await signIn();
    const statuses = [];
    for (let i = 0; i < 30; i++)
      statuses.push(
        await (i % 2
          ? statusOf('POST /', {}, formOf(`guess ${i}`))
          : statusOf('GET /api/state', { Authorization: `Bearer ${i}` })),
      );
    expect(statuses.slice(0, 20)).to.eql(Array(20).fill(401));
    expect(statuses).to.include(429);
    expect(await statusOf('GET /api/state', session)).to.equal(200);
  });

  it('ends a session and its stream when it is signed out, or expires', async () => {
    const [first, second] = [await signIn(), await signIn()];
    const streams = [ended(await open('GET /api/events', first)), ended(await open('GET /api/events', second))];
    await statusOf('POST /sign-out', first);
    await streams[0];
    expect([await statusOf('GET /api/state', first), await statusOf('GET /api/state', second)]).to.eql([401, 200]);
    rig.sim.unplug();
    rig.advance(12 * 3_600_000);
    await streams[1];
    expect(await statusOf('GET /api/state', second)).to.equal(401);
  });

  it('labels the page with its session, and the label signs nobody in', async () => {
    const labelOf = async (session) =>
      /id="app" data-session="(.+?)"/.exec(await text(await open('GET /', session)))[1];
    const [first, second] = [await signIn(), await signIn()];
    const label = await labelOf(first);
    expect(label)
      .to.equal(await labelOf(first))
      .and.not.equal(await labelOf(second));
    expect(first.Cookie).to.not.include(label);
    expect(await statusOf('GET /api/state', { Cookie: first.Cookie.replace(/=.*/, `=${label}`) })).to.equal(401);
  });

  it('takes nothing from another site, another port or a rebound name', async () => {
    const session = await signIn();
    for (const headers of [
      { Origin: 'http://other.test' },
      { Origin: 'null' },
      { Origin: 'http://127.0.0.1:1' },
      { 'Sec-Fetch-Site': 'same-site' },
    ]) {
      expect(await statusOf('POST /api/remove', { ...session, ...headers }, '{"name":"Ann"}')).to.equal(403);
      expect(await statusOf('POST /', headers, formOf(PASSWORD))).to.equal(403);
    }
    const rebound = { Host: `other.test:${port}`, Origin: `http://other.test:${port}` };
    expect(await statusOf('POST /api/people', { ...session, ...rebound })).to.equal(401);
    while ((await statusOf('POST /', rebound, formOf('guess'))) !== 429);
    await signIn();
  });

  it('works behind a proxy, whatever it does to the host name', async () => {
    const Origin = 'http://door.test';
    const [, proof] = /name="proof" value="(.+?)"/.exec(await text(await open('GET /')));
    for (const [headers, fields] of [
      [{ Origin, Host: 'door.test' }],
      [{ Origin, 'X-Forwarded-Host': 'door.test' }],
      [{ Origin, 'Sec-Fetch-Site': 'same-origin' }],
      [{ Origin, 'X-Requested-With': 'r301t' }, { proof }],
    ]) {
      const session = await signIn(headers, fields);
      expect(await statusOf('POST /api/people', session)).to.equal(200);
      expect(await statusOf('POST /sign-out', session)).to.equal(303);
    }
  });

  it('gives its script through a proxy that hides the host name, but only to its own page', async () => {
    const session = await signIn();
    const [, script, query] = /src="(app\.js(.*?))"/.exec(await text(await open('GET /', session)));
    const proxied = { ...session, Origin: 'http://door.test' };
    expect(await statusOf(`GET /${script}`, proxied)).to.equal(200);
    expect(await statusOf('GET /app.js', session)).to.equal(200);
    for (const route of ['GET /app.js', 'GET /app.js?proof=', `POST /api/people${query}`, `POST /sign-out${query}`])
      expect(await statusOf(route, proxied), route).to.equal(403);
    expect(await statusOf(`GET /${script}`, { ...proxied, 'Sec-Fetch-Site': 'same-site' })).to.equal(403);
  });

  describe('and the cookies of a browser', () => {
    let jar: Map<string, string>;
    beforeEach(() => (jar = new Map([['r301t-front-2', 'other']])));
    const held = () => ({ Cookie: [...jar].map((cookie) => cookie.join('=')).join('; ') });
    async function post(path: string, Origin: string) {
      const headers = { ...held(), Origin, 'Sec-Fetch-Site': 'same-origin' };
      for (const line of (await open(`POST ${path}`, headers, formOf(PASSWORD))).destroy().headers['set-cookie']) {
        expect(line).to.not.include('Path');
        const [name, token] = line.split(/[=;]/);
        if (line.includes('Max-Age=0')) jar.delete(name);
        else jar.set(name, token);
      }
    }

    it('keeps one for each scheme and port, and signs out of all that it is sent', async () => {
      for (const origin of ['http://door.test', 'https://door.test', 'http://door.test:81']) await post('/', origin);
      expect(jar.size).to.equal(4);
      const before = held();
      await post('/sign-out', 'https://door.test');
      expect([...jar.keys()]).to.eql(['r301t-front-2']);
      expect(await statusOf('GET /api/state', before)).to.equal(401);
    });

    it('keeps the newest ten of a door whose port changes', async () => {
      const names = [];
      for (let port = 1; port <= 30; port++) {
        await post('/', `http://door.test:${port}`);
        names.push([...jar.keys()].at(-1));
      }
      expect([...jar.keys()]).to.eql(['r301t-front-2', ...names.slice(-10)]);
    });

    it('keeps one over restarts', async () => {
      for (let start = 0; start < 3; start++) {
        serving.unsubscribe();
        await serve(Number(port));
        await post('/', 'http://door.test');
      }
      expect(jar.size).to.equal(2);
      expect(await statusOf('GET /api/state', held())).to.equal(200);
    });

    it("finds its own behind another path's of the same name", async () => {
      const { Cookie } = await signIn();
      expect(Cookie).to.match(/^r301t-front=/);
      expect(await statusOf('GET /api/state', { Cookie: `r301t-front=other; ${Cookie}` })).to.equal(200);
    });
  });

  it('limits the open streams, and drops a client that does not read', async () => {
    const session = await signIn();
    const streams = await Promise.all(Array.from({ length: 201 }, () => open('GET /api/events', session)));
    expect(streams.filter(({ statusCode }) => statusCode === 429)).to.have.length(1);
    const idle = streams.find(({ statusCode }) => statusCode === 200);
    for (const stream of streams) if (stream !== idle) stream.destroy();
    while ((await statusOf('GET /api/events', session)) !== 200);

    for (let i = 0; i < 30; i++) {
      PARTS.get(rig.door.requests).status.tell({ type: 'problem', code: 'long', message: 'x'.repeat(2 ** 20) });
      rig.heard.length = rig.running.events.length = 0;
      await statusOf('GET /health');
      await breathe();
    }
    await ended(idle);
    expect(idle.complete).to.equal(false);
  });
});
