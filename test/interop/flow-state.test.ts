import { expect } from 'chai';
import { defer, EMPTY, finalize, of, Subject, throwError } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describePrompt, flowState, identify$, type Prompt } from '../../lib/index.js';
import { rig } from '../support/rig.js';

const events = {
  p: { type: 'place-finger' },
  g: { type: 'progress', done: 1, total: 2 },
  m: { type: 'matched', slot: 1, score: 99 },
  n: { type: 'no-match' },
};
const marbles = (test) => new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(test);
const running = { status: 'running' };

describe('flowState', () => {
  it('shows a prompt or progress until the next event, and a result until the next result', () =>
    marbles(({ cold, expectObservable }) => {
      const { p, g, m, n } = events;
      expectObservable(cold('-p-g-m-p-n-|', events).pipe(flowState())).toBe('ab-c-d-e-f-(g|)', {
        a: running,
        b: { ...running, prompt: p },
        c: { ...running, progress: g },
        d: { ...running, result: m },
        e: { ...running, result: m, prompt: p },
        f: { ...running, result: n },
        g: { status: 'done', result: n },
      });
    }));

  it('ends with the error as a state, and makes an Error of whatever was thrown', () =>
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-p-#', events, 'broken').pipe(flowState())).toBe('ab-(c|)', {
        a: running,
        b: { ...running, prompt: events.p },
        c: { status: 'failed', error: new Error('broken', { cause: 'broken' }) },
      });
    }));

  it('stops the flow at `cancel$`, and never calls that done', () =>
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const flow$ = cold('-p---m|', events);
      expectObservable(flow$.pipe(flowState({ cancel$: cold('---x') }))).toBe('ab-(c|)', {
        a: running,
        b: { ...running, prompt: events.p },
        c: { status: 'cancelled' },
      });
      expectSubscriptions(flow$.subscriptions).toBe('^--!');
    }));

  it('does not start a flow that is cancelled already, and ignores a `cancel$` that only completes', () => {
    const { run } = rig();
    let starts = 0;
    const flow$ = defer(() => (starts++, of(events.m)));
    expect(run(flow$.pipe(flowState({ cancel$: of(0) }))).events).to.deep.equal([{ status: 'cancelled' }]);
    expect(starts).to.equal(0);
    expect(run(flow$.pipe(flowState({ cancel$: EMPTY }))).result.status).to.equal('done');
  });

  it('has one last state, also if the view or the flow cancels at the end', () => {
    for (const [source$, last] of [
      [of(events.m), 'done'],
      [throwError(() => new Error('broken')), 'failed'],
    ]) {
      const cancel$ = new Subject<void>();
      const seen = [];
      source$
        .pipe(
          finalize(() => cancel$.next()),
          flowState({ cancel$ }),
        )
        .subscribe(({ status }) => status !== 'running' && (seen.push(status), cancel$.next()));
      expect(seen).to.deep.equal([last]);
    }
  });

  it('starts afresh for each subscriber, so that no earlier match is shown', () => {
    const { sensor, by, run } = rig();
    const states$ = identify$(sensor).pipe(by('bob'), flowState());
    expect(run(states$).result.result).to.include({ type: 'matched', slot: 1 });
    expect(run(states$).events[0]).to.deep.equal(running);
  });
});

describe('describePrompt', () => {
  it('has a sentence for each prompt, also for a reason from a later version', () => {
    const prompts = [
      { type: 'place-finger' },
      { type: 'place-finger', press: 2 },
      { type: 'captured' },
      { type: 'lift-finger' },
      { type: 'lift-finger', reason: 'too-wet' },
      { type: 'retry', reason: 'constructor' },
    ] as Prompt[];
    expect(prompts.map(describePrompt)).to.deep.equal([
      'Place your finger on the sensor.',
      'Place the same finger again.',
      'Got it.',
      'Lift your finger.',
      'The finger is too wet. Lift your finger.',
      'The print could not be read. Try again.',
    ]);
  });
});
