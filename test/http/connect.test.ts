import { expect } from 'chai';
import { firstValueFrom, lastValueFrom, NEVER, ReplaySubject, Subscription, toArray } from 'rxjs';
import { connectDoor, RequestError } from '../../lib/door/index.js';
import { SensorError, toPromise } from '../../lib/index.js';
import { PASSWORD, usePrograms, when } from './program.js';

const failureOf = (flow$) =>
  lastValueFrom(flow$).then(
    () => expect.fail('It did not fail.'),
    (error) => error,
  );

describe('connectDoor', () => {
  let subscriptions: Subscription;
  beforeEach(() => (subscriptions = new Subscription()));
  afterEach(() => subscriptions.unsubscribe());
  const program = usePrograms();

  async function connected(options?) {
    const running = await program(options);
    return { ...running, remote: connectDoor({ url: running.url, password: PASSWORD }) };
  }
  function recorded(values$) {
    const record$ = new ReplaySubject();
    subscriptions.add(values$.subscribe(record$));
    return record$;
  }

  it('carries out requests, and gives the events and the state that the door has', async () => {
    const { remote, door, events$ } = await connected();
    const heard$ = recorded(remote.events$);
    await when(remote.connected$, Boolean);
    const { person, pending } = await toPromise(remote.requests.add({ name: 'Zoë' }));
    expect([person.name, pending]).to.eql(['Zoë', []]);
    expect(await toPromise(remote.request$('people'))).to.eql(await toPromise(door.requests.people()));
    const isChange = ({ type }) => type === 'change';
    expect(await when(heard$, isChange)).to.include({ id: (await when(events$, isChange)).id, by: 'web' });
    door.report('held-open', 'It is open.');
    await when(remote.state$, ({ problems }) => problems[0]?.code === 'held-open');
  });

  it("gives an enrolment's prompts as they come", async () => {
    const { remote, sim } = await connected();
    const events = await lastValueFrom(
      remote.requests.enroll({ name: 'Ann' }).pipe(sim.person.follow('ann'), toArray()),
    );
    expect(events.map(({ type }) => type)).to.include.members(['place-finger', 'captured']);
    expect(events.at(-1)).to.nested.include({ type: 'enrolled', 'person.name': 'Ann' });
  });

  it('cancels an enrolment that is unsubscribed', async () => {
    const { remote, door } = await connected();
    await when(remote.requests.enroll({ name: 'Ann', timeout: 0 }), ({ type }) => type === 'place-finger');
    await when(door.state$, ({ prompt }) => prompt === null);
    expect(await toPromise(door.requests.cancel())).to.eql({ cancelled: false });
    expect((await toPromise(remote.requests.people())).people).to.eql([]);
  });

  it("keeps an error's class, code, message and hint", async () => {
    const { remote, door } = await connected();
    door.offer('ring', {
      carriers: ['page'],
      run: () => Promise.reject(new RequestError('busy', 'It is ringing.', 'Wait.')),
    });
    for (const [kind, body, type] of [
      ['remove', { name: 'Nobody' }, SensorError],
      ['set', { name: 'Ann', suspend: true }, SensorError],
      ['ring', {}, RequestError],
    ] as const) {
      const { code, message, hint } = await failureOf(door.request$(kind, body));
      expect(hint).not.to.equal('');
      expect(await failureOf(remote.request$(kind, body)))
        .to.be.instanceOf(type)
        .and.include({ code, message, hint });
    }
    expect((await failureOf(remote.requests.backup())).code).to.equal('not-allowed');
  });

  it("gives an offered kind's result, whatever its fields are called", async () => {
    const { remote, door } = await connected();
    door.offer('echo', { fields: ['result'], carriers: ['page'], run: ({ result }) => result });
    for (const result of [{}, { type: 'rang' }, { status: 'error' }])
      expect(await toPromise(remote.request$('echo', { result }))).to.eql(result);
  });

  it('fails the streams and the requests for a wrong password', async () => {
    const { url } = await program();
    const { events$, state$, connected$, requests } = connectDoor({ url, password: 'not the password' });
    const errors = await Promise.all([events$, state$, connected$, requests.people()].map(failureOf));
    expect(errors.map(({ code }) => code)).to.eql(Array(4).fill('not-allowed'));
  });

  it('reconnects its streams after a restart, but repeats no request', async () => {
    const { remote, url, door, stop } = await connected();
    const [connected$, state$, events$] = [remote.connected$, remote.state$, remote.events$].map(recorded);
    const links = [];
    connected$.subscribe((is) => links.push(is));
    await firstValueFrom(state$);
    const asked = new Promise((resolve) => door.offer('wait', { carriers: ['page'], run: () => (resolve(0), NEVER) }));
    const cutOff = failureOf(remote.request$('wait'));
    await asked;
    await stop();
    expect((await cutOff).code).to.be.oneOf(['closed', 'disconnected']);
    await when(connected$, (is) => !is);
    expect(await firstValueFrom(remote.connected$), 'for a late subscriber').to.equal(false);
    expect((await failureOf(remote.requests.people())).code).to.equal('disconnected');

    const again = await program({ http: { port: Number(new URL(url).port) } });
    await toPromise(again.door.requests.name({ name: 'Second' }));
    await when(state$, ({ name }) => name === 'Second');
    again.door.note('Back.');
    await when(events$, ({ message }) => message === 'Back.');
    expect(links).to.eql([true, false, true]);
  });

  it('takes a password beyond ASCII, and a URL with or without its closing slash', async () => {
    const password = 'Türöffner 芝麻开门 🔑';
    const { url } = await program({ http: { password } });
    for (const one of [url, url.replace(/\/$/, ''), `${url}#people`]) {
      const remote = connectDoor({ url: one, password });
      expect((await toPromise(remote.requests.about())).door).to.equal('front');
      expect((await firstValueFrom(remote.state$)).sensor).to.equal('ready');
    }
  });

  const url = 'http://127.0.0.1:8301';
  for (const [what, options] of Object.entries({
    'no URL': {},
    'a URL without a scheme': { url: '127.0.0.1:8301' },
    "a broker's URL": { url: 'mqtt://127.0.0.1' },
    'a password in the URL': { url: 'http://me:secret@127.0.0.1' },
    'a misspelt option': { url, pasword: 'secret' },
    'a password that is no text': { url, password: 123456789012 },
    'no options': undefined,
  })) {
    it(`refuses ${what}, and quotes no password`, () => {
      const refusal = expect(() => connectDoor(options)).to.throw(SensorError);
      refusal.and.include({ code: 'invalid-argument' }).and.have.property('message').not.include('secret');
    });
  }
});
