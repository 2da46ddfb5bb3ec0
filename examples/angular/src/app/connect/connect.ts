import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { MODELS } from 'r301t';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { Choice } from '../source';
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
  protected readonly choice = inject(Choice);
  protected readonly hasWebSerial = 'serial' in navigator;
  protected readonly models = Object.keys(MODELS);
  protected readonly baudRates = Array.from({ length: 12 }, (_, i) => 9600 * (i + 1));

  protected useSimulator(): Promise<void> {
    return this.choice.connect(simulator);
  }

  protected useSerialPort(name: string, baudRate: string, password: string): Promise<void> {
    const model = new Map(Object.entries(MODELS)).get(name);
    const options = { model, password: password ? parseInt(password, 16) : undefined };
    return this.choice.connect(() => serialPort(Number(baudRate), options));
  }
}
