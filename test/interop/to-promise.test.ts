import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import { concat, of, throwError } from 'rxjs';
import { toPromise } from '../../lib/interop/to-promise.js';
import { manualFlow, match, prompt, rejection } from './flow.js';

describe('toPromise', () => {
  it('resolves with the result and hands the steps to onProgress', async () => {
    const steps: unknown[] = [];
    const progress = { type: 'progress', done: 1, total: 1 };
    const result = await toPromise(of(prompt, match, progress), { onProgress: (step) => steps.push(step) });
    expect(result).to.equal(match);
    expect(steps).to.eql([prompt, progress]);
  });

  it('takes any other value for a result', async () => {
    for (const value of [undefined, null, 0, 'progress', [prompt], { count: 2 }]) {
      expect(await toPromise(of(prompt, value, prompt))).to.equal(value);
    }
  });

  it('rejects with a failure, even one that follows the result', async () => {
    const error = new Error('lost');
    expect(
      await rejection(
        toPromise(
          concat(
            of(match),
            throwError(() => error),
          ),
        ),
      ),
    ).to.equal(error);
  });

  it('rejects when the flow ends with no result', async () => {
    expect(await rejection(toPromise(of(prompt)))).to.include({ name: 'SensorError', code: 'closed' });
  });

  it('stops the flow on an abort and rejects with the reason', async () => {
    const { flow$, runs } = manualFlow();
    const controller = new AbortController();
    const result = toPromise(flow$, { signal: controller.signal });
    controller.abort();
    expect(runs).to.eql({ started: 1, stopped: 1 });
    expect(await rejection(result)).to.equal(controller.signal.reason);
  });

  it('never starts the flow if already aborted', async () => {
    const { flow$, runs } = manualFlow();
    expect(await rejection(toPromise(flow$, { signal: AbortSignal.abort('why') }))).to.equal('why');
    expect(runs.started).to.equal(0);
  });

  it('stops the flow when onProgress throws', async () => {
    const { flow$, events, runs } = manualFlow();
    const result = toPromise(flow$, { onProgress: () => expect.fail('in the callback') });
    events.next(prompt);
    expect((await rejection(result)).message).to.equal('in the callback');
    expect(runs.stopped).to.equal(1);
  });

  it('leaves no listener on the signal', async () => {
    const { signal } = new AbortController();
    await toPromise(of(match), { signal });
    expect(getEventListeners(signal, 'abort')).to.eql([]);
  });
});
