import type { Command } from 'commander';
import type { Context } from '../context.js';
import { onModule } from '../door/ask.js';
import { hex, table } from '../output/text.js';

export function addInfo(command: Command, context: Context): void {
  command.description("show the module's settings and how full it is").action(async () => {
    const info = await onModule(context, (door) => door.info());
    const lines = table([
      ['Templates', `${info.templateCount} of ${info.capacity}`],
      ['Security level', info.securityLevel],
      ['Address', hex(info.address, 8)],
      ['Packet size', info.packetSize],
      ['Baud rate', info.baudRate],
    ]);
    context.output.event(info, ...lines);
  });
}
