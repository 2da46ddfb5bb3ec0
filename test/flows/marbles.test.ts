import { expect } from 'chai';
import { asyncScheduler, catchError, exhaustMap, filter, map, of } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import {
  clearLibrary$,
  createSensor,
  deleteSlots$,
  enroll$,
  identify$,
  info$,
  listSlots$,
  results,
  verify$,
  watchIdentify$,
  watchTouch$,
} from '../../lib/index.js';
import { createSimulator } from '../../transports/simulator/index.js';

const LETTERS = {
  'place-finger': 'p',
  captured: 'c',
  'lift-finger': 'l',
  retry: 'r',
  enrolled: 'E',
  matched: 'M',
  'no-match': 'N',
  touch: 't',
  release: 'u',
  progress: 'g',
  info: 'I',
  slots: 'S',
  deleted: 'D',
  'finger-timeout': 'T',
  'no-response': 'X',
};

/**
 * Every command takes one frame, so a diagram counts commands. In `hand`, `a`, `b` and `e` press Ann's, Bob's and a
 * stranger's finger, `s` smudges, `_` lifts, and `x` cuts the power. An error shows as its letter.
 */
function marble(flow, hand, expected, subscription?) {
  const sent = [];
  new TestScheduler((actual, wanted) => expect(actual).to.deep.equal(wanted)).run(({ cold, expectObservable }) => {
    const sim = createSimulator({ scheduler: asyncScheduler, timing: 'instant', enrolled: ['ann', 'bob'] });
    const sensor = createSensor(sim.connect({ imageDepth: 8 }), { timeouts: { finger: 100 } });
    const { person } = sim;
    const moves = {
      a: () => person.press('ann'),
      b: () => person.press('bob'),
      e: () => person.press('eve'),
      s: () => person.smudge(),
      o: () => person.lift(),
      x: () => sim.powerOff(),
    };
    cold(hand.replaceAll('_', 'o')).subscribe((move) => moves[move]());
    sim.log$.subscribe((entry) => entry.type === 'command' && sent.push(entry));
    const letters$ = flow(sensor).pipe(
      map(({ type }) => LETTERS[type]),
      catchError(({ code }) => of(LETTERS[code] ?? code)),
    );
    expectObservable(letters$, subscription).toBe(expected);
  });
  return sent;
}

/** The part of a diagram that comes before a frame. */
function until(diagram, frame) {
  let now = 0;
  return diagram.replace(/ *(\d+)ms |\(.*?\)|./g, (token, ms) => {
    const at = now;
    now += ms ? Number(ms) : token.length;
    return at < frame ? token : '';
  });
}

const verifyAnn$ = (sensor) => verify$(sensor, { slot: 0 });
const quick = { pollInterval: 4 };
const door$ = (sensor) =>
  watchTouch$(sensor, quick).pipe(
    filter(({ type }) => type === 'touch'),
    exhaustMap(() => verifyAnn$(sensor)),
    results(),
  );

const CASES = [
  ['identify$ matches', identify$, '----a', '-p-----c(M|)'],
  ['identify$ counts a finger that is already there', identify$, 'a', '-p--c(M|)'],
  ['identify$ reports a stranger as a result', identify$, '----e', '-p-----c(N|)'],
  ['identify$ rescans after a smudge', identify$, '----s---------_----a', '-p-----(rl)----p------c(M|)'],
  ['identify$ times out on the person', identify$, '-', '-p 99ms (T|)'],
  ['identify$ times out on the module', identify$, '----x', '-p 6541ms (X|)'],
  ['verify$ matches', verifyAnn$, '9ms a', '-------p----c--(M|)'],
  ['verify$ refuses someone from another slot', verifyAnn$, '9ms b', '-------p----c--(N|)'],
  ['verify$ rescans after a smudge', verifyAnn$, '9ms s---------_----a', '-------p----(rl)----p------c--(M|)'],
  ['verify$ times out on the person', verifyAnn$, '-', '-------p 99ms (T|)'],
  ['verify$ times out on the module', verifyAnn$, '9ms x', '-------p 6540ms (X|)'],
  ['enroll$ takes two presses', enroll$, '27ms e 9ms _----e', '26ms p---cl------p------c----(E|)'],
  [
    'enroll$ rescans after a smudge',
    enroll$,
    '27ms s 9ms _----e 9ms _----e',
    '26ms p---(rl)----p------cl------p------c----(E|)',
  ],
  [
    'enroll$ starts over when the presses differ',
    enroll$,
    '27ms e 9ms _----a 9ms _----e 9ms _----e',
    '26ms p---cl------p------c-(rl)--p------cl------p------c----(E|)',
  ],
  ['enroll$ times out on a finger that stays', enroll$, '27ms e', '26ms p---cl 100ms (T|)'],
  ['enroll$ times out on the second press', enroll$, '27ms e 9ms _', '26ms p---cl------p 99ms (T|)'],
  ['enroll$ times out on the module', enroll$, '27ms e 9ms x', '26ms p---cl 5039ms (X|)'],
  [
    'watchTouch$ alternates',
    (sensor) => watchTouch$(sensor, quick),
    '----a 19ms _ 9ms s 9ms _',
    '------t 19ms u 11ms t-------u',
  ],
  [
    'watchIdentify$ judges each press once',
    (sensor) => watchIdentify$(sensor, quick),
    '----a 29ms _ 9ms e 29ms _',
    '--------M 41ms N',
  ],
  [
    'watchIdentify$ outlives a smudge and a quiet spell',
    (sensor) => watchIdentify$(sensor, quick),
    '----s 19ms _ 200ms b',
    '231ms M',
  ],
  ['watchTouch$ composes with verify$', door$, '----a 29ms _ 9ms b', '19ms M 36ms N'],
  ['info$', info$, '-', '---(I|)'],
  ['info$ times out on the module', info$, 'x', '5035ms (X|)'],
  ['listSlots$', listSlots$, '-', '24ms (S|)'],
  ['listSlots$ times out on the module', listSlots$, '--x', '6041ms (X|)'],
  ['deleteSlots$', (sensor) => deleteSlots$(sensor, { slots: [0, 1] }), '-', '------g----g(D|)'],
  ['deleteSlots$ times out on the module', (sensor) => deleteSlots$(sensor, { slots: [0, 1] }), '--x', '6041ms (X|)'],
  ['clearLibrary$', clearLibrary$, '-', '------(D|)'],
  ['clearLibrary$ times out on the module', clearLibrary$, '--x', '6041ms (X|)'],
];

describe('marbles', () => {
  for (const [name, flow, hand, expected] of CASES) {
    it(name, () => void marble(flow, hand, expected, expected.includes('|') ? undefined : '^ 299ms !'));

    it(`${name}, and stops at whichever frame it is unsubscribed @sweep`, () => {
      for (let frame = 1; frame <= 64; frame++) {
        const ran = marble(flow, hand, until(expected, frame), `^ ${frame - 1}ms !`);
        // From Store on, an enrolment finishes looking at its slot.
        const allowed = ran.some(({ name }) => name === 'Store') ? ['Search'] : [];
        expect(ran.filter(({ at, name }) => at > frame && !allowed.includes(name))).to.deep.equal([]);
      }
    });
  }
});
