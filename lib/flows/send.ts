import { defer, type Observable } from 'rxjs';
import { run$ } from '../link/ask.js';
import { turnOf, type Sensor } from '../link/sensor.js';
import { orThrow } from '../protocol/check.js';
import { request, type Command } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { checkValue } from '../protocol/layout.js';
import { pairingPage } from './steps/notepad-pages.js';

/**
 * Runs one command, from `commands` or {@link defineCommand}. It emits the decoded reply and completes.
 * A refusal is an error with the module's `confirmation` code, and a bad argument is one before a byte is sent.
 *
 * @example
 * ```ts
 * send$(sensor, commands.loadChar, { buffer: 1, slot: 7 });
 * ```
 */
export function send$<Args, Reply>(
  sensor: Sensor,
  command: Command<Args, Reply>,
  ...[args]: object extends Args ? [args?: NoInfer<Args>] : [args: NoInfer<Args>]
): Observable<Reply> {
  return defer(() => {
    const outer = turnOf(sensor);
    const valid = orThrow(checkValue(command.args, args ?? {}));
    const { opcode, payload } = orThrow(request(command, valid));
    return outer.take$((turn) => {
      const page = turn.link.pairing?.page;
      if (opcode === commands.writeNotepad.opcode && page !== undefined && payload[1] === page) throw pairingPage(page);
      return run$(turn, command, valid);
    });
  });
}
