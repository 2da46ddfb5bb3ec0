// These run in real time, since zone.js tracks only real timers.
import { provide, render, useTestBed } from '../test-bed.js';
import { ApplicationRef, NgZone } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { filter, firstValueFrom, lastValueFrom, map, materialize, take, toArray } from 'rxjs';
import { injectFlow, injectSensor, provideSensor } from '../../../integrations/angular/index.js';
import { identify$, random$, watchIdentify$, watchTouch$ } from '../../../lib/index.js';
import { memoryStore, watchPeople$ } from '../../../lib/people/index.js';
import { createSimulator } from '../../../transports/simulator/index.js';

describe('with zone.js', () => {
  useTestBed();
  let sim;
  const polls = (count) =>
    lastValueFrom(
      sim.log$.pipe(
        filter(({ name }) => name === 'GenImg'),
        take(count),
      ),
    );
  const inZone = (work) => TestBed.inject(NgZone).run(() => TestBed.runInInjectionContext(work));

  beforeEach(() => {
    sim = createSimulator({ enrolled: ['ann'] });
    provide(provideSensor(sim.transport));
  });

  const watchers = {
    'from injectFlow': () => injectFlow(watchIdentify$).start(),
    'of verdicts': () => watchIdentify$(injectSensor()).subscribe(),
    'of touches': () => watchTouch$(injectSensor()).subscribe(),
    'of people': () => watchPeople$(injectSensor(), memoryStore()).subscribe(),
  };
  for (const [kind, watch] of Object.entries(watchers)) {
    it(`an idle watcher ${kind} causes no change detection, and leaves the app stable`, async () => {
      const zone = TestBed.inject(NgZone);
      inZone(watch);
      expect(zone.hasPendingMacrotasks, 'a timer in the zone at the start').to.equal(false);
      await polls(2);
      let entries = 0;
      zone.onUnstable.subscribe(() => entries++);
      await polls(5);
      expect([entries, zone.hasPendingMacrotasks]).to.deep.equal([0, false]);
      expect(await firstValueFrom(TestBed.inject(ApplicationRef).isStable)).to.equal(true);
    });
  }

  it('a flow that waits for its turn or for a finger leaves the app stable', async () => {
    const zone = TestBed.inject(NgZone);
    inZone(() => watchIdentify$(injectSensor()).subscribe());
    inZone(() => injectFlow(identify$).start());
    expect(zone.hasPendingMacrotasks).to.equal(false);
    await polls(5);
    expect(zone.hasPendingMacrotasks).to.equal(false);
  });

  it('a transport is used outside the zone', async () => {
    const calls = new Set();
    const noting =
      (name, method) =>
      (...args) => {
        calls.add(`${name} ${NgZone.isInAngularZone() ? 'inside' : 'outside'}`);
        return method(...args);
      };
    const noted = (port) => ({ ...port, write: noting('write', port.write), close: noting('close', port.close) });
    provide(provideSensor({ name: 'port', open: noting('open', () => sim.transport.open().pipe(map(noted))) }));
    const sensor = inZone(injectSensor);
    await inZone(() => lastValueFrom(random$(sensor)));
    await inZone(() => lastValueFrom(random$(sensor)));
    await inZone(() => sensor.close());
    expect([...calls]).to.deep.equal(['open outside', 'write outside', 'close outside']);
  });

  it('a verdict reaches the view through a plain field', async () => {
    const fixture = render(
      { template: '{{ type }}' },
      class {
        type = '';
        sensor = injectSensor();
        watching = watchIdentify$(this.sensor).subscribe(({ type }) => (this.type = type));
      },
    );
    await polls(2);
    sim.person.press('ann');
    await firstValueFrom(watchIdentify$(fixture.componentInstance.sensor));
    await fixture.whenStable();
    expect(fixture.nativeElement.textContent).to.equal('matched');
  });

  const streams = {
    'prompts, results and completion': [(sensor) => identify$(sensor).pipe(sim.person.follow('ann')), 'NNNC'],
    errors: [(sensor) => identify$(sensor, { fingerTimeout: 1 }), 'NE'],
    touches: [(sensor) => (polls(2).then(() => sim.person.press('ann')), watchTouch$(sensor).pipe(take(1))), 'NC'],
    states: [(sensor) => (watchTouch$(sensor).subscribe(), sensor.state$.pipe(take(2))), 'NNC'],
  };
  for (const [what, [stream, kinds]] of Object.entries(streams)) {
    it(`${what} arrive inside the zone`, async () => {
      const seen$ = stream(inZone(injectSensor)).pipe(
        materialize(),
        map(({ kind }) => (NgZone.isInAngularZone() ? kind : 'outside')),
        toArray(),
      );
      expect((await firstValueFrom(seen$)).join('')).to.equal(kinds);
    });
  }
});
