import type { Sensor } from '../../lib/index.js';
import type { LogEntry, Simulator } from '../../transports/simulator/index.js';

/** Tells each packet and what the module makes of it, for a replay. */
export function narrate(sim: Simulator, sensor: Sensor, tell: (line: string) => void): void {
  sim.log$.subscribe((entry) => tell(`        module: ${describe(entry)}`));
  sensor.trace$.subscribe(({ direction, text }) => tell(`    ${direction === 'sent' ? '>' : '<'} ${text}`));
}

function describe(entry: LogEntry): string {
  switch (entry.type) {
    case 'command':
      return `runs ${entry.name ?? entry.opcode}, code ${entry.confirmation?.toString(16)}`;
    case 'fault':
      return `FAULT ${entry.kind}, ${entry.packet} ${entry.direction}`;
    case 'capture':
      return `captures ${entry.finger}`;
    default:
      return `${entry.type}s ${entry.finger} in slot ${entry.slot}`;
  }
}
