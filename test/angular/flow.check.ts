import { provide, render, useTestBed } from './test-bed.js';
import { effect, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { of, throwError } from 'rxjs';
import { injectFlow, provideSensor } from '../../integrations/angular/index.js';
import { backup$, enroll$, identify$, SensorError, watchIdentify$ } from '../../lib/index.js';
import { enrollPerson$, memoryStore } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { clock } from '../support/rig.js';

describe('injectFlow', () => {
  useTestBed();
  let time, sim;
  const flowOf = (flow) => TestBed.runInInjectionContext(() => injectFlow(flow));
  /** The signals that have a value. */
  const shown = (flow) =>
    Object.fromEntries(
      ['status', 'prompt', 'progress', 'result', 'error']
        .map((name) => [name, flow[name]()])
        .filter(([, value]) => value !== undefined),
    );
  const press = (name) => {
    sim.person.tap(name, 1000);
    time.advance(2000);
  };
  const commandsInASecond = () => {
    const log = time.start(sim.log$);
    time.advance(1000);
    return log.events.length;
  };

  beforeEach(() => {
    time = clock();
    sim = createSimulator({ scheduler: time.scheduler, enrolled: ['ann', 'bob'] });
    provide(provideSensor(sim.transport));
  });

  it('waits to be started, prompts, and ends with the result', () => {
    const flow = flowOf(identify$);
    flow.cancel();
    expect([shown(flow), commandsInASecond()]).to.deep.equal([{ status: 'idle' }, 0]);
    flow.start();
    time.advance(1000);
    expect(shown(flow)).to.deep.equal({ status: 'running', prompt: { type: 'place-finger' } });
    press('bob');
    flow.cancel();
    expect(shown(flow)).to.have.keys('status', 'result').and.include({ status: 'done' });
    expect(flow.result()).to.include({ type: 'matched', slot: 1 });
  });

  it('shows progress while there is some', () => {
    const flow = flowOf(backup$);
    flow.start();
    for (let ms = 0; flow.progress()?.done !== 1 && ms < 5000; ms++) time.advance(1);
    expect(shown(flow)).to.deep.equal({ status: 'running', progress: { type: 'progress', done: 1, total: 2 } });
    time.advance(5000);
    expect(shown(flow)).to.have.keys('status', 'result');
  });

  it("shows a watcher's latest verdict", () => {
    const flow = flowOf(watchIdentify$);
    flow.start();
    time.advance(1000);
    press('ann');
    expect(flow.result()).to.include({ type: 'matched', slot: 0 });
    press('eve');
    expect(shown(flow)).to.deep.equal({ status: 'running', result: { type: 'no-match' } });
  });

  it('shows an error, and never the match of an earlier run beside it', () => {
    const flow = flowOf(identify$);
    flow.start();
    time.advance(1000);
    press('ann');
    expect(flow.result().type).to.equal('matched');
    flow.start({ fingerTimeout: 500 });
    expect(flow.result()).to.equal(undefined);
    time.advance(1000);
    expect(shown(flow)).to.have.keys('status', 'error').and.include({ status: 'failed' });
    expect(flow.error().code).to.equal('finger-timeout');
    flow.start();
    expect(flow.error()).to.equal(undefined);
  });

  it('cancels, and stores nothing', () => {
    const flow = flowOf(enroll$);
    flow.start();
    time.advance(1000);
    press('cleo');
    expect(flow.prompt()).to.deep.equal({ type: 'place-finger', press: 2 });
    flow.cancel();
    press('cleo');
    expect([shown(flow), sim.library.size]).to.deep.equal([{ status: 'cancelled' }, 2]);
  });

  it('gives the finger the name of the latest start', () => {
    const store = memoryStore();
    const flow = flowOf((sensor, name) => enrollPerson$(sensor, store, { name }));
    for (const name of ['Cleo', 'Dev']) {
      flow.start(name);
      time.advance(2000);
    }
    press('dev');
    press('dev');
    expect(flow.result().person.name).to.equal('Dev');
    expect(time.result(store.load()).people.map(({ name }) => name)).to.deep.equal(['Dev']);
  });

  it('takes any other value for a result', () => {
    const flow = flowOf((_, value) => of(value));
    for (const value of [0, null, 'retry', { type: 'constructor' }]) {
      flow.start(value);
      expect(shown(flow)).to.deep.equal({ status: 'done', result: value });
    }
  });

  it('fails with an Error, whatever the flow throws and when', () => {
    const flow = flowOf((_, make) => make());
    flow.start(() => throwError(() => 'no luck'));
    expect(flow.error()).to.be.an('error').that.includes({ message: 'no luck' });
    flow.start(() => JSON.parse('{'));
    expect(flow.error()).to.be.instanceOf(SyntaxError);
  });

  it('refuses an observable in place of a function', () => {
    expect(() => flowOf(of(1))).to.throw(SensorError, 'needs a function');
  });

  it('is not run again by an effect that started it', () => {
    const read = signal(0);
    let runs = 0;
    const flow = flowOf(() => of(runs++, read()));
    TestBed.runInInjectionContext(() => effect(() => flow.start()));
    TestBed.tick();
    read.set(1);
    TestBed.tick();
    expect(runs).to.equal(1);
  });

  it('updates the view of its component, and stops with it for good', async () => {
    const fixture = render(
      { template: '{{ watch.result()?.type }}' },
      class {
        watch = injectFlow(watchIdentify$);
      },
    );
    const { watch } = fixture.componentInstance;
    watch.start();
    time.advance(1000);
    press('ann');
    await fixture.whenStable();
    expect(fixture.nativeElement.textContent).to.equal('matched');
    expect(commandsInASecond()).to.be.above(0);

    fixture.destroy();
    watch.start();
    time.advance(1000);
    expect([watch.status(), commandsInASecond()]).to.deep.equal(['cancelled', 0]);
  });
});
