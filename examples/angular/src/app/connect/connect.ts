import { ChangeDetectionStrategy, Component, inject, output } from '@angular/core';
import { concatMap, tap, type Observable } from 'rxjs';
import { SensorService, type Connection, type Source } from '../sensor-service';
import { Job } from '../shared/job';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { serialPort$, simulator$ } from './sources';

/** The choice between a real module and the simulator. */
@Component({
  selector: 'app-connect',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Mark, Problem],
  templateUrl: './connect.html',
  styleUrl: './connect.css',
})
export class Connect {
  private readonly sensors = inject(SensorService);

  readonly connected = output();

  protected readonly job = new Job<Connection>();
  protected readonly hasWebSerial = 'serial' in navigator;
  protected readonly baudRates = Array.from({ length: 12 }, (_, i) => 9600 * (i + 1));

  protected useSimulator(): void {
    this.connect(simulator$());
  }

  protected useSerialPort(baudRate: string, password: string): void {
    this.connect(serialPort$(Number(baudRate), password ? { password: parseInt(password, 16) } : {}));
  }

  private connect(source$: Observable<Source>): void {
    this.job.start(
      source$.pipe(
        concatMap((source) => this.sensors.connect$(source)),
        tap(() => this.connected.emit()),
      ),
    );
  }
}
