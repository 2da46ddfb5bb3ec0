import { expect } from 'chai';
import { concat, map, of } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { createSimulator } from '../../../transports/simulator/index.js';
import { hostOf } from './host.js';

const EVENTS = { p: { type: 'place-finger' }, c: { type: 'captured' }, l: { type: 'lift-finger' } };
const LEVELS = { 0: false, 1: true };

function follows(flow: string, touch: string, reactionTime = 0, subscription?: string) {
  new TestScheduler((actual, expected) => expect(actual).to.eql(expected)).run(({ cold, expectObservable }) => {
    const sim = createSimulator();
    const followed$ = cold(flow, EVENTS).pipe(sim.person.follow('ann', { reactionTime }));
    expectObservable(sim.touch$).toBe(touch, LEVELS);
    expectObservable(followed$, subscription).toBe(flow, EVENTS);
  });
}

describe('simulator: the person', () => {
  it('follows prompts and passes them on', () => follows('-p-c-l-p-c-|', '01---0-1---0'));
  it('lifts when the flow fails', () => follows('-p-#', '01-0'));
  it('lifts when the flow is cancelled', () => follows('-p', '01-0', 0, '^--!'));
  it('takes time to react, and drops a move that the end overtakes', () => follows('-p---l--p|', '0--1---0', 2));

  it('has lifted by the time the next flow starts', () => {
    const { person } = createSimulator();
    const seen: unknown[] = [];
    concat(of(EVENTS.p).pipe(person.follow('ann')), of(EVENTS.c, EVENTS.p).pipe(person.follow('bob')))
      .pipe(map(() => person.finger))
      .subscribe((finger) => seen.push(finger));
    expect(seen).to.eql(['ann', undefined, 'bob']);
  });

  it('leaves a smudge on the glass until asked to lift', () => {
    const { sim, ask } = hostOf();
    const codes: string[] = [];
    sim.person.smudge();
    of(EVENTS.p, EVENTS.l, EVENTS.p)
      .pipe(sim.person.follow('ann'))
      .subscribe(({ type }) => type === 'place-finger' && codes.push(ask('01') + ask('02 01')));
    expect(codes).to.eql(['0006', '0000']);
  });

  it('ends a tap on time, but not a later press', () => {
    const { sim, wait } = hostOf();
    sim.person.tap('ann', 50);
    expect([(wait(49), sim.person.finger), (wait(1), sim.person.finger)]).to.eql(['ann', undefined]);
    sim.person.tap('ann', 50);
    sim.person.press('bob');
    wait(100);
    expect(sim.person.finger).to.equal('bob');
  });
});
