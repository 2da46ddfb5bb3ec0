import { ChangeDetectionStrategy, Component, computed, inject } from '@angular/core';
import type { SensorState } from 'r301t';
import { Connect } from './connect/connect';
import { Library } from './library/library';
import { Scanner } from './scanner/scanner';
import { SensorService } from './sensor-service';
import { Mark } from './shared/mark';
import { Verdicts } from './verdicts/verdicts';

const STATES: Record<SensorState, { readonly label: string; readonly tone?: 'good' | 'warn' }> = {
  idle: { label: 'Offline', tone: 'warn' },
  connecting: { label: 'Connecting', tone: 'warn' },
  ready: { label: 'Ready', tone: 'good' },
  reconnecting: { label: 'Reconnecting', tone: 'warn' },
  closed: { label: 'Not connected' },
};

@Component({
  selector: 'app-root',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Connect, Library, Mark, Scanner, Verdicts],
  templateUrl: './app.html',
  styleUrl: './app.css',
})
export class App {
  protected readonly sensors = inject(SensorService);
  protected readonly state = computed(() => STATES[this.sensors.state()]);
}
