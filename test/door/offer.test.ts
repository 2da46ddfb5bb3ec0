import { expect } from 'chai';
import { concat, finalize, lastValueFrom, NEVER, of } from 'rxjs';
import { RequestError } from '../../lib/door/index.js';
import { addPerson$ } from '../../lib/people/index.js';
import { doorRig } from './rig.js';

describe('door.offer', () => {
  it('adds a kind, whose handler gets the body and the way that it came', () => {
    const { door, ask } = doorRig();
    door.offer('ring', { fields: ['times'], run: (body, { by }) => ({ ...body, by }) });
    expect(ask('ring', { times: 2 }).events).to.eql([{ times: 2, by: 'test' }]);
  });

  it('takes a plain result, a promise, a flow or nothing', async () => {
    const { door, ask } = doorRig();
    const flow = [{ type: 'progress', done: 0, total: 1 }, { rang: true }];
    const results = { plain: 7, array: [1, 2], nothing: undefined, flow: of(...flow), empty: of() };
    for (const [kind, result] of Object.entries(results)) door.offer(kind, { run: () => result });
    expect(Object.keys(results).map((kind) => ask(kind).events)).to.eql([
      [{ value: 7 }],
      [{ value: [1, 2] }],
      [{}],
      flow,
      [{}],
    ]);
    door.offer('promise', { run: async () => ({ rang: true }) });
    expect(await lastValueFrom(door.request$('promise'))).to.eql({ rang: true });
  });

  it('fails only the request when its handler fails', async () => {
    const { door, ask, running } = doorRig();
    const busy = new RequestError('busy', 'It is ringing.');
    door.offer('throws', {
      run() {
        throw busy;
      },
    });
    door.offer('rejects', { run: () => Promise.reject(busy) });
    expect(ask('throws').error).to.equal(busy);
    expect(await lastValueFrom(door.request$('rejects')).catch((error) => error)).to.equal(busy);
    expect(running.ended).to.equal(false);
  });

  it('gives a result for a flow that has only prompts', () => {
    const { door, ask } = doorRig();
    door.offer('ring', { run: () => ({ type: 'captured' }) });
    expect(ask('ring').events).to.eql([{ type: 'captured' }, {}]);
  });

  it('fails a request whose result no carrier could send', () => {
    const { door, ask } = doorRig();
    const circle = { self: {} };
    circle.self = circle;
    for (const [kind, result] of Object.entries({ circle, big: 1n })) {
      door.offer(kind, { run: () => result });
      expect(ask(kind).error, kind).to.be.instanceOf(TypeError);
    }
  });

  it('ends a flow when the request is cancelled, or the door stops', () => {
    const { door, start, running } = doorRig();
    let ended = 0;
    door.offer('ring', { run: () => concat(of({ type: 'progress' }), NEVER).pipe(finalize(() => ended++)) });
    const [first, second] = [start(door.request$('ring')), start(door.request$('ring'))];
    first.stop();
    expect(ended).to.equal(1);
    running.stop();
    expect([ended, second.error.code]).to.eql([2, 'closed']);
  });

  it('gives the handler a store whose changes are told with `by`', () => {
    const { door, ask, of } = doorRig();
    door.offer('guest', { run: (_, { store }) => addPerson$(store, { name: 'Guest' }) });
    ask('guest');
    expect(of('change')[0]).to.include({ change: 'added', by: 'test' });
  });

  it("replaces neither one of the door's kinds nor an offered one", () => {
    let other;
    const { door, ask } = doorRig({ adapters: [(given) => void (other = given)] });
    door.offer('ring', { run: () => ({ first: true }) });
    for (const kind of ['people', 'unlock', 'ring', 'press', 'export'])
      expect(() => other.offer(kind, { run: () => ({}) })).to.throw('already');
    expect(() => other.offer('people', { builtIn: true, run: () => ({}) })).to.throw('already');
    expect(ask('ring').result).to.eql({ first: true });
    expect(ask('people').result.people).to.have.length(2);
  });

  it('reaches only the carriers that it names', () => {
    const { door, run } = doorRig();
    const carriers = ['socket', 'page', 'mqtt', 'follower'];
    for (const named of [undefined, ...carriers]) {
      const withdraw = door.offer('ring', { carriers: named && [named], run: () => ({}) });
      const codes = carriers.map((carrier) => run(door.request$('ring', {}, 'test', carrier)).error?.code);
      expect(codes).to.eql(carriers.map((carrier) => (carrier === named ? undefined : 'not-allowed')));
      withdraw();
    }
  });

  it('refuses an unknown field before the handler runs', () => {
    const { door, ask } = doorRig();
    door.offer('ring', { fields: ['times'], run: () => expect.fail() });
    expect(ask('ring', { tiems: 2 }).error).to.include({ code: 'invalid-argument', hint: 'It takes times.' });
  });

  it('is withdrawn by what it returns, which leaves a later offer alone', () => {
    const { door, ask } = doorRig();
    const withdraw = door.offer('ring', { run: () => 1 });
    withdraw();
    expect(ask('ring').error.message).to.include('no request');
    door.offer('ring', { run: () => 2 });
    withdraw();
    expect(ask('ring').result).to.eql({ value: 2 });
  });

  it('refuses a bad kind, handler, list of fields or carrier', () => {
    const { door } = doorRig();
    const run = () => ({});
    for (const kind of ['', 'a/b', '#', 'k'.repeat(65), 7]) expect(() => door.offer(kind, { run })).to.throw('A kind');
    for (const offer of [{}, { run, fields: 'times' }, { run, carriers: ['web'] }, { run, carrier: ['page'] }])
      expect(() => door.offer('ring', offer), JSON.stringify(offer))
        .to.throw()
        .with.property('code', 'invalid-argument');
  });
});
