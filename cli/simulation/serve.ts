import { firstValueFrom, from, noop } from 'rxjs';
import type { Connection } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { openPty, type Pty } from './pty.js';

/** Wires a simulator's serial port to a pseudo-terminal. The module understands only a host at its own baud rate. */
export async function serve(sim: Pick<Simulator, 'transport'>, link?: string): Promise<Omit<Pty, 'send'>> {
  const connection = await firstValueFrom(from(sim.transport.open()));
  const pty = await openPty((bytes, baudRate) => {
    setSpeed(connection, baudRate);
    connection.write(bytes);
  }, link);
  connection.bytes$.subscribe({ next: (bytes) => pty.send(bytes), error: noop });
  return {
    ...pty,
    hangUp: () => {
      connection.close();
      return pty.hangUp();
    },
  };
}

/** A recording has a change of speed only once that is seen to end. */
export function setSpeed(connection: Connection, baudRate: number): void {
  from(connection.setBaudRate?.(baudRate) ?? []).subscribe({ error: noop });
}
