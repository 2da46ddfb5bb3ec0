import {
  afterEveryRender,
  ApplicationRef,
  Component,
  inject,
  provideZoneChangeDetection,
  provideZonelessChangeDetection,
} from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { identify$, watchIdentify$ } from 'r301t';
import { injectFlow, injectSensor, injectSensorState, provideSensor } from 'r301t/angular';
import { createSimulator, simulatedSerialPort } from 'r301t/simulator';
import { webSerial } from 'r301t/web-serial';

const sim = createSimulator({ enrolled: { 7: 'ann' } });
const probe = { person: sim.person, polls: 0, renders: 0, stable: false };
Object.assign(globalThis, { probe });
sim.log$.subscribe((entry) => entry.type === 'command' && entry.name === 'GenImg' && probe.polls++);

@Component({
  selector: 'app-root',
  template: `
    @let result = identify.result();
    <button (click)="identify.start()">Identify</button>
    <p>State: {{ state() }}</p>
    <p>Prompt: {{ identify.prompt()?.type }}</p>
    <p>Slot: {{ result && result.type === 'matched' ? result.slot : 'none' }}</p>
    <p>Watcher: {{ watched }}</p>
  `,
})
class App {
  protected readonly state = injectSensorState();
  protected readonly identify = injectFlow(identify$);
  protected watched = '';

  constructor() {
    watchIdentify$(injectSensor()).subscribe(({ type }) => (this.watched = type));
    afterEveryRender(() => probe.renders++);
    inject(ApplicationRef).isStable.subscribe((stable) => (probe.stable = stable));
  }
}

bootstrapApplication(App, {
  providers: [
    'Zone' in globalThis ? provideZoneChangeDetection() : provideZonelessChangeDetection(),
    provideSensor(() => webSerial({ port: simulatedSerialPort(sim) })),
  ],
}).catch(console.error);
