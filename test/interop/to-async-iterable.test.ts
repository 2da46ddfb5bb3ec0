import { expect } from 'chai';
import { concat, of, range, throwError, type Observable } from 'rxjs';
import { toAsyncIterable } from '../../lib/interop/to-async-iterable.js';
import { manualFlow, match, prompt, rejection } from './flow.js';

const iterate = <E>(flow$: Observable<E>, signal?: AbortSignal) =>
  toAsyncIterable(flow$, { signal })[Symbol.asyncIterator]();

async function collect<E>(events: AsyncIterable<E>, seen: E[] = []) {
  for await (const event of events) seen.push(event);
  return seen;
}

describe('toAsyncIterable', () => {
  it('runs the flow once for each loop', async () => {
    const events = toAsyncIterable(of(prompt, match));
    expect([await collect(events), await collect(events)]).to.eql([
      [prompt, match],
      [prompt, match],
    ]);
  });

  it('gives the queued events before a failure', async () => {
    const [error, seen] = [new Error('lost'), []];
    expect(
      await rejection(
        collect(
          toAsyncIterable(
            concat(
              of(prompt),
              throwError(() => error),
            ),
          ),
          seen,
        ),
      ),
    ).to.equal(error);
    expect(seen).to.eql([prompt]);
  });

  it('stops the flow on a break', async () => {
    const { flow$, runs } = manualFlow();
    for await (const event of toAsyncIterable(concat(of(prompt), flow$))) if (event === prompt) break;
    expect(runs).to.eql({ started: 1, stopped: 1 });
  });

  it('stops the flow while calls of next are pending', async () => {
    const { flow$, runs } = manualFlow();
    const iterator = iterate(flow$);
    const calls = [iterator.next(), iterator.next(), iterator.return!()];
    expect(runs).to.eql({ started: 1, stopped: 1 });
    expect((await Promise.all(calls)).map(({ done }) => done)).to.eql([true, true, true]);
  });

  it('rejects a pending next on an abort', async () => {
    const { flow$, runs } = manualFlow();
    const controller = new AbortController();
    const next = iterate(flow$, controller.signal).next();
    controller.abort('why');
    expect(await rejection(next)).to.equal('why');
    expect(runs.stopped).to.equal(1);
  });

  it('gives no queued match after an abort', async () => {
    const controller = new AbortController();
    const iterator = iterate(of(prompt, match), controller.signal);
    await iterator.next();
    controller.abort('why');
    expect(await rejection(iterator.next())).to.equal('why');
  });

  it('never starts the flow if aborted or left first', async () => {
    const { flow$, runs } = manualFlow();
    expect(await rejection(iterate(flow$, AbortSignal.abort('why')).next())).to.equal('why');
    const left = iterate(flow$);
    await left.return!();
    expect((await left.next()).done).to.equal(true);
    expect(runs.started).to.equal(0);
  });

  it('queues 10,000 events and fails past that', async () => {
    expect(await collect(toAsyncIterable(range(10_000)))).to.have.length(10_000);
    const seen: number[] = [];
    expect((await rejection(collect(toAsyncIterable(range(1e9)), seen))).code).to.equal('unsupported');
    expect(seen).to.have.length(10_000);
  });
});
