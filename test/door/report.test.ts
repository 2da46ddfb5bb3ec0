import { expect } from 'chai';
import { throwError } from 'rxjs';
import { doorRig } from './rig.js';

const HELD = { code: 'held-open', message: 'The door is open.' };

describe("an adapter's problems and notes", () => {
  it('puts a problem in the state and among the events, until it is ended', () => {
    const { door, state, of, heard } = doorRig();
    door.report(HELD.code, HELD.message);
    expect(state().problems).to.eql([HELD]);
    expect(of('problem')[0]).to.include(HELD).and.include.keys('id', 'time');
    expect(heard.at(-1)).to.equal(of('problem')[0]);
    door.report(HELD.code, undefined);
    expect([state().problems, of('problem').length]).to.eql([[], 1]);
  });

  it('changes the message of a problem that lasts, with no second event', () => {
    const { door, state, of } = doorRig();
    for (const message of ['For 1 minute.', 'For 2 minutes.']) door.report(HELD.code, message);
    expect([state().problems[0].message, of('problem').length]).to.eql(['For 2 minutes.', 1]);
    door.report(HELD.code, undefined);
    door.report(HELD.code, 'Again.');
    expect(of('problem')).to.have.length(2);
  });

  it('keeps one problem for each part', () => {
    const { door, state } = doorRig();
    door.report('held-open', 'Left.', 'left');
    door.report('held-open', 'Right.', 'right');
    door.report('forced', 'Left, by force.', 'left');
    expect(state().problems.map(({ message }) => message)).to.have.members(['Right.', 'Left, by force.']);
  });

  it('emits a note, and leaves the state alone', () => {
    const { door, states, of } = doorRig();
    const before = states.length;
    door.note('The bell rang.');
    door.note('The bell rang.');
    expect(of('note').map(({ message }) => message)).to.eql(['The bell rang.', 'The bell rang.']);
    expect(of('note')[0].id).not.to.equal(of('note')[1].id);
    expect(states).to.have.length(before);
  });

  it('gives what is said at once to every adapter, after `start`', () => {
    const later = [];
    const early = (door) => {
      door.note('Hello.');
      door.report(HELD.code, HELD.message);
    };
    const listener = (door) => void door.events$.subscribe((event) => later.push(event));
    const { running, heard, state } = doorRig({ adapters: [early, listener] });
    for (const events of [running.events, heard, later])
      expect(events.slice(0, 3).map(({ type }) => type)).to.eql(['start', 'note', 'problem']);
    expect(state().problems).to.eql([HELD]);
  });

  it("lets no adapter end another's problem", () => {
    let other;
    const { door, state } = doorRig({ adapters: [(given) => void (other = given)] });
    door.report(HELD.code, HELD.message);
    other.report(HELD.code, 'Mine.');
    other.report(HELD.code, undefined);
    expect(state().problems).to.eql([HELD]);
  });

  it("lets no adapter end the door's own problem", () => {
    const { door, state, press } = doorRig({ unlock: () => throwError(() => new Error('No relay.')) });
    press('ann');
    for (const part of [undefined, 'unlock']) door.report('unlock-failed', undefined, part);
    expect(state().problems.map(({ code }) => code)).to.eql(['unlock-failed']);
  });

  it('cuts a message at 1,000 characters, and takes a code of 1 to 64', () => {
    const { door, state, of } = doorRig();
    door.report('c'.repeat(64), 'm'.repeat(1001));
    door.note('n'.repeat(1001));
    expect([state().problems[0].message.length, of('note')[0].message.length]).to.eql([1000, 1000]);
    for (const code of ['', 'c'.repeat(65), 7, undefined])
      expect(() => door.report(code, 'Bad.')).to.throw('1 to 64 characters');
  });
});
