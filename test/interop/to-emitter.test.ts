import { expect } from 'chai';
import { EventEmitter, on, once } from 'node:events';
import fc from 'fast-check';
import { config, of, throwError } from 'rxjs';
import { Emitter } from '../../lib/interop/emitter.js';
import { toEmitter } from '../../lib/interop/to-emitter.js';
import { manualFlow, match, nextTurn, prompt, rejection } from './flow.js';

describe('toEmitter', () => {
  afterEach(() => (config.onUnhandledError = null));

  it('gives every event of a synchronous flow to listeners added after the call, then ends', async () => {
    const seen: unknown[] = [];
    const emitter = toEmitter(of(prompt, match, match));
    emitter.on('place-finger', (event) => seen.push(event)).once('matched', (event) => seen.push(event));
    await once(emitter, 'end');
    expect(seen).to.eql([prompt, match]);
  });

  it("works with Node's once and on, and leaves no listener behind", async () => {
    expect(await once(toEmitter(of(prompt, match)), 'matched')).to.eql([match]);
    const [emitter, seen] = [toEmitter(of(match, prompt, match)), [] as unknown[]];
    for await (const [event] of on(emitter, 'matched', { close: ['end'] })) seen.push(event);
    expect(seen).to.eql([match, match]);
    expect(emitter.eventNames()).to.eql([]);
  });

  it('emits a failure and then the end', async () => {
    const [error, seen] = [new Error('lost'), [] as unknown[]];
    toEmitter(throwError(() => error))
      .on('error', (e) => seen.push(e))
      .on('end', () => seen.push('end'));
    await nextTurn();
    expect(seen).to.eql([error, 'end']);
  });

  it('reports a failure that nobody listens for, but not an abort', async () => {
    const error = new Error('lost');
    const reported = new Promise((resolve) => (config.onUnhandledError = resolve));
    toEmitter(manualFlow().flow$, { signal: AbortSignal.abort() });
    toEmitter(throwError(() => error));
    expect(await reported).to.equal(error);
  });

  it('rejects pending once and on calls on an abort', async () => {
    const { flow$, runs } = manualFlow();
    const controller = new AbortController();
    const emitter = toEmitter(flow$, { signal: controller.signal });
    const pending = [once(emitter, 'matched'), on(emitter, 'matched').next()].map(rejection);
    await nextTurn();
    controller.abort();
    expect(runs).to.eql({ started: 1, stopped: 1 });
    expect(await Promise.all(pending)).to.eql([controller.signal.reason, controller.signal.reason]);
  });

  it('stops the flow and ends once on stop', async () => {
    const { flow$, runs } = manualFlow();
    let ends = 0;
    const emitter = toEmitter(flow$);
    await nextTurn();
    emitter.stop();
    emitter.stop();
    emitter.on('end', () => ends++);
    await nextTurn();
    expect({ ...runs, ends }).to.eql({ started: 1, stopped: 1, ends: 1 });
  });

  it('never starts the flow if aborted or stopped first', async () => {
    const { flow$, runs } = manualFlow();
    expect(await rejection(once(toEmitter(flow$, { signal: AbortSignal.abort('why') }), 'matched'))).to.equal('why');
    const emitter = toEmitter(flow$);
    emitter.stop();
    await once(emitter, 'end');
    await nextTurn();
    expect(runs.started).to.equal(0);
  });
});

describe('Emitter', () => {
  it("calls the same listeners in the same order as Node's", () => {
    const adding = ['on', 'addListener', 'once', 'prependListener', 'prependOnceListener'];
    const method = fc.constantFrom(...adding, 'off', 'removeListener', 'removeAllListeners', 'emit', 'emit');
    const calls = fc.array(fc.tuple(method, fc.constantFrom('a', 'b'), fc.nat(2)), { maxLength: 40, size: 'max' });
    fc.assert(
      fc.property(calls, (script) => {
        const [ours, nodes] = [new Emitter(), new EventEmitter()].map((emitter) => {
          const log: unknown[] = [emitter.setMaxListeners(99).getMaxListeners()];
          const listeners = [0, 1, 2].map((id) => () => log.push(`called ${id}`));
          for (const [name, event, id] of script) {
            const returned = emitter[name](event, listeners[id]);
            log.push(returned === emitter || returned, emitter.listenerCount(event), emitter.eventNames().sort());
          }
          return log;
        });
        expect(ours).to.eql(nodes);
      }),
      { seed: 1 },
    );
  });
});
