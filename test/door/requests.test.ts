import { expect } from 'chai';
import { of as just } from 'rxjs';
import { httpAdapter } from '../../integrations/http/index.js';
import { REQUESTS } from '../../lib/door/requests.js';
import { memoryStore, setGroup$ } from '../../lib/people/index.js';
import { rosterOf } from '../mqtt/rosters.js';
import { clock } from '../support/rig.js';
import { doorRig } from './rig.js';

describe('door.requests', () => {
  it('carries out a request when it is subscribed, and not before', () => {
    const { door, result, press, of } = doorRig();
    const suspend$ = door.requests.set({ name: 'Ann', suspended: true });
    press('ann');
    expect(result(suspend$)).to.deep.include({ type: 'changed', pending: [] });
    press('ann');
    expect([of('matched').length, of('no-match')[0].denied.reason]).to.eql([1, 'suspended']);
  });

  it('needs no body where there are no fields, and says `by` whom', () => {
    const { door, result, of } = doorRig({ unlock: () => just(0) });
    expect(result(door.requests.unlock())).to.eql({ type: 'unlocked' });
    result(door.requests.unlock({}, 'exit-button'));
    expect(of('unlock').map(({ by }) => by)).to.eql(['program', 'exit-button']);
  });

  it('gives the prompts and then the result', () => {
    const { door, run, by } = doorRig();
    const { types, result } = run(door.requests.enroll({ name: 'Cho' }).pipe(by('cho')));
    expect(types).to.include.members(['place-finger', 'enrolled']);
    expect(result.person.name).to.equal('Cho');
  });

  it('refuses in plain JavaScript what would not compile', () => {
    const { requests } = doorRig().door;
    const bad = [requests.unlokc(), requests.set({ name: 'Ann', suspend: true }), requests.set({ name: 7 })];
    for (const flow$ of [...bad, requests.set()]) expect(clock().failure(flow$).code).to.equal('invalid-argument');
  });

  it('makes a change only while the fields are as `expected`', () => {
    const { door, result, run } = doorRig();
    const { set, rename, 'set-group': setGroup, 'time-zone': setZone } = door.requests;
    for (const change$ of [
      setZone({ timeZone: 'Asia/Tokyo', expected: { timeZone: null } }),
      set({ name: 'Ann', until: '2099-01-31', number: '7', expected: { until: null, number: null } }),
      set({ name: 'Ann', groups: [], expected: { groups: ['default'] } }),
      setGroup({ name: 'crew', expected: null }),
      setGroup({ name: 'crew', hours: 'Mon', expected: { hours: 'always' } }),
      rename({ personId: result(door.requests.people()).people[0].id, newName: 'Anna', expected: { name: 'Ann' } }),
    ]) {
      expect(result(change$).pending).to.eql([]);
      expect(run(change$).error.code).to.equal('overtaken');
    }
    expect(run(setGroup({ name: 'gone', hours: 'Mon', expected: {} })).error.code).to.equal('overtaken');
    expect(result(door.requests.groups()).groups.map(({ name }) => name)).to.eql(['default', 'crew']);
  });

  it('does not pass for a promise', async () => {
    const { requests } = doorRig().door;
    expect((await requests) === requests).to.equal(true);
  });
});

describe('a removal by slot at a door with people', () => {
  for (const body of [{ name: 'Ann', slot: 0 }, { name: 'Ann', slot: 1 }, { slot: 0 }]) {
    it(`is refused as ${JSON.stringify(body)}, and changes nothing`, () => {
      const { ask, advance, who, of } = doorRig();
      const before = ask('people').result;
      expect(ask('remove', body).error.code).to.equal('invalid-argument');
      advance(5000);
      expect([ask('people').result, who(), of('change')]).to.eql([before, { 0: 'ann', 1: 'bob' }, []]);
    });
  }
});

describe("Home Assistant's name field", () => {
  it('does not stand in for a different name in the same request', () => {
    const { ask } = doorRig();
    ask('name', { name: 'Bob' });
    expect(ask('remove', { name: 'Ann', use_name_field: true }).error.code).to.equal('invalid-argument');
    expect(ask('remove', { name: 'Bob', use_name_field: true }).result.type).to.equal('removed');
    expect(ask('people').result.people.map(({ name }) => name)).to.eql(['Ann']);
  });
});

describe("a follower's copy", () => {
  const CHANGES = {
    enroll: { name: 'Cho' },
    rename: { name: 'Ann', new_name: 'Anne' },
    remove: { name: 'Ann' },
    add: { name: 'Cho' },
    set: { name: 'Ann', suspended: true },
    'set-group': { name: 'night', doors: ['front'] },
    'remove-group': { name: 'staff' },
    'time-zone': { timeZone: 'Asia/Tokyo' },
    'forget-door': { door: 'side' },
    import: { csv: 'name\nCho\n' },
    adopt: { name: 'Cho', slot: 0 },
  };
  const OTHERS = {
    light: { effect: 'on' },
    name: { name: 'Ann' },
    check: { name: 'Ann' },
    sync: { prune: true },
    press: { finger: 'ann' },
  };

  /** Sends one request to a new door, whose module has a stranger in slot 0. */
  async function send(kind: string, role: 'lead' | 'follow') {
    const original = memoryStore({ ...rosterOf('Ann', 'Bob'), doors: [{ id: 'side' }] });
    const current = (store) => new Promise((resolve) => store.load().subscribe(resolve));
    clock().result(setGroup$(original, { name: 'staff', doors: ['front'] }));
    const roster = await current(original);
    const store = role === 'lead' ? original : memoryStore({ ...roster, following: { complete: roster.revision } });
    // The page brings `import` and `export`.
    const page = httpAdapter({ port: 0, password: 'twelve letters' });
    const standIn = (door) => REQUESTS[kind].run ?? door.offer(kind, { builtIn: true, run: () => ({}) });
    const adapters = [kind.endsWith('port') ? page : (door) => void standIn(door)];
    const { door, run, by, advance, running } = doorRig({ role, store, adapters }, { enrolled: ['dan'] });
    advance(5000);
    const before = await current(store);
    const { error } = run(door.request$(kind, CHANGES[kind] ?? OTHERS[kind]).pipe(by('cho')));
    advance(5000);
    running.stop();
    return { error, before, after: await current(store) };
  }

  for (const kind of Object.keys(REQUESTS)) {
    it(`is not changed by \`${kind}\`${kind in CHANGES ? ', which a leader carries out' : ''}`, async () => {
      const { error, before, after } = await send(kind, 'follow');
      expect(after).to.eql(before);
      expect(error?.code, 'the test gives a valid body').not.to.equal('invalid-argument');
      if (!(kind in CHANGES)) return;
      expect(error?.code).to.equal('invalid-file');
      const atLeader = await send(kind, 'lead');
      expect(atLeader.error).to.equal(undefined);
      expect(atLeader.after).not.to.eql(atLeader.before);
    });
  }
});
