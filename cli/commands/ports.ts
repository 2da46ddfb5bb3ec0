import type { Command } from 'commander';
import type { Context } from '../context.js';
import { findPorts, flagFor, type FoundPort } from '../device/ports.js';
import { table } from '../output/text.js';

export function addPorts(command: Command, { output }: Context): void {
  command.description('list serial ports and known USB modules').action(async () => {
    const ports = await findPorts(output);
    const lines = table(ports.map((port) => [flagFor(port), describe(port)]));
    output.event({ type: 'ports', ports }, ...lines);
    if (ports.length === 0) output.note('No serial port or USB module was found. To try without one, give --sim.');
  });
}

function describe(port: FoundPort): string {
  const facts =
    port.kind === 'serial'
      ? [port.manufacturer]
      : [port.product, `${port.mode} mode`, port.location && `location ${port.location}`];
  return [...facts, port.serialNumber && `serial number ${port.serialNumber}`].filter(Boolean).join(', ');
}
