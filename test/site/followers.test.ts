import { expect } from 'chai';
import { emptyRoster } from '../../lib/people/index.js';
import { MAX_DOORS } from '../../lib/people/roster.js';
import { listOf, NOBODY, pendingOf, step } from '../../lib/site/followers.js';

describe('what a leader knows of its followers', () => {
  const roster = { ...emptyRoster(), doors: [{ id: 'back' }] };
  const after = (known, ...news) => news.reduce(step, known);
  const version = (digest, revision = 1) => ({ type: 'version', digest, revision });
  const online = (online, time = 'noon', door = 'back') => ({ type: 'availability', door, online, time });
  const saved = (digest, whole = true) => ({
    type: 'state',
    door: 'back',
    state: { role: 'follow', sensor: 'ready', revision: 1, problems: [], saved: 'a receipt' },
    receipt: { digest, whole },
  });
  const whyPending = (known, withTemplates = false, { latest } = known) =>
    pendingOf(known, roster, latest, { templates: withTemplates })[0]?.why;
  const inStep = after(NOBODY, { type: 'connected' }, version('a'), online(true), saved('a'));

  it('tells two versions with one revision apart, and takes a later one for an earlier', () => {
    expect(whyPending(inStep)).to.equal(undefined);
    const changed = after(inStep, version('b'));
    expect(whyPending(changed)).to.equal('syncing');
    expect(whyPending(after(changed, saved('unknown')))).to.equal('syncing');
    expect(whyPending(after(changed, version('c'), saved('c')), false, changed)).to.equal(undefined);
  });

  it('waits for the templates only if asked to', () => {
    const part = after(inStep, version('b'), saved('b', false));
    expect([whyPending(part, false), whyPending(part, true)]).to.deep.equal([undefined, 'syncing']);
  });

  it('has nobody online after a lost connection, and keeps their receipts', () => {
    const lost = after(inStep, { type: 'disconnected' });
    expect(whyPending(lost)).to.equal(undefined);
    expect(whyPending(after(lost, version('b')))).to.equal('broker-unreachable');
    expect(whyPending(after(lost, version('b'), { type: 'connected' }))).to.equal('offline');
  });

  it('blames what keeps the leader from publishing, while that lasts', () => {
    const stuck = after(inStep, version('b'), { type: 'obstacle', code: 'roster-too-large' });
    expect(whyPending(stuck)).to.equal('roster-too-large');
    expect(whyPending(after(stuck, { type: 'obstacle', code: undefined }))).to.equal('syncing');
  });

  it("blames a follower's problem, but not one of its adapters'", () => {
    const having = (...codes) => {
      const news = saved('a');
      return after(inStep, version('b'), {
        ...news,
        state: { ...news.state, problems: codes.map((code) => ({ code })) },
      });
    };
    expect(whyPending(having('held-open'))).to.equal('syncing');
    expect(whyPending(having('held-open', 'invalid-file'))).to.equal('invalid-file');
  });

  it('has the time at which a door went offline only if it saw it go', () => {
    const since = (known, ...news) => listOf(after(known, ...news), roster).offlineSince;
    expect(since(inStep, online(false, 'one'), online(false, 'two'))).to.deep.equal({ back: 'one' });
    expect(since(inStep, online(false), online(true))).to.equal(undefined);
    expect(since(NOBODY, online(false))).to.equal(undefined);
  });

  it('stays bounded in a flood of doors, and still hears those that it has', () => {
    const flooded = after(inStep, ...Array.from({ length: 3 * MAX_DOORS }, (_, i) => online(true, 'noon', `d${i}`)));
    expect(flooded.heard.size).to.equal(2 * MAX_DOORS);
    expect(after(flooded, online(false)).heard.get('back').online).to.equal(false);
    expect([NOBODY.heard.size, inStep.heard.size]).to.deep.equal([0, 1]);
  });
});
