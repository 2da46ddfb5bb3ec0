import { defer, map, type Observable } from 'rxjs';
import { reserve } from '../glass/captures.js';
import { recordGenImg } from '../glass/finger.js';
import { willChange } from '../library/cache.js';
import { execute$, turnOf, type Sensor } from '../link/index.js';
import { orThrow } from '../protocol/check.js';
import { request, type Command } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { orRefusal } from '../protocol/confirmation.js';
import { pairingPage } from '../settings/notepad-pages.js';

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
    const built = orThrow(request(command, args ?? {}));
    const { opcode, payload } = built;
    reserve(built);
    return outer.take$((turn) => {
      const page = turn.pairingPage;
      if (opcode === commands.writeNotepad.opcode && page !== undefined && payload[1] === page) throw pairingPage(page);
      // Any command that fills no buffer may write to the library.
      if (built.writes.length === 0 && !built.upload && !built.matches) willChange(turn);
      const onAnswer = (code: number): void => recordGenImg(turn, code, 'flow');
      return execute$(turn, built, opcode === commands.genImg.opcode ? { onAnswer } : {}).pipe(
        map((answer) => orRefusal(command, answer)),
      );
    });
  });
}
