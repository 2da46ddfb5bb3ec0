import { ChangeDetectionStrategy, Component, computed, inject, model, signal } from '@angular/core';
import { MODELS } from 'r301t';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { CHOICE, type Source } from '../source';
import { serialPort, simulator } from './sources';

/** The choice between a real module and the simulator. */
@Component({
  selector: 'app-connect',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Mark, Problem],
  templateUrl: './connect.html',
  styleUrl: './connect.css',
})
export class Connect {
  private readonly choice = inject(CHOICE);
  private readonly choosing = signal(false);

  /** Why the last try failed. */
  readonly error = model<unknown>();

  protected readonly busy = computed(() => this.choosing() || this.choice() !== undefined);
  protected readonly hasWebSerial = 'serial' in navigator;
  protected readonly models = Object.keys(MODELS);
  protected readonly baudRates = Array.from({ length: 12 }, (_, i) => 9600 * (i + 1));

  protected useSimulator(): Promise<void> {
    return this.choose(simulator);
  }

  protected useSerialPort(name: string, baudRate: string, password: string): Promise<void> {
    const model = new Map(Object.entries(MODELS)).get(name);
    const options = { model, password: password ? parseInt(password, 16) : undefined };
    return this.choose(() => serialPort(Number(baudRate), options));
  }

  private async choose(source: () => Promise<Source | undefined>): Promise<void> {
    if (this.busy()) return;
    this.choosing.set(true);
    this.error.set(undefined);
    try {
      this.choice.set(await source());
    } catch (error) {
      this.error.set(error);
    } finally {
      this.choosing.set(false);
    }
  }
}
