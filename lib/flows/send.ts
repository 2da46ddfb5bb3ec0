import { defer, map, tap, type Observable } from 'rxjs';
import { recordGenImg } from '../glass/finger.js';
import { libraryOf } from '../library/index.js';
import { execute$, noteCapture, turnOf, type Sensor } from '../link/index.js';
import { orThrow } from '../protocol/check.js';
import { request, type Command } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { orRefusal } from '../protocol/confirmation.js';
import { pairingPage } from '../settings/notepad-pages.js';
import { withErrorClock } from '../protocol/error-clock.js';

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
    return outer
      .take$((turn) => {
        const page = turn.pairingPage;
        if (opcode === commands.writeNotepad.opcode && page !== undefined && payload[1] === page)
          throw pairingPage(page);
        // Any command that fills no buffer may write to the library.
        if (built.writes.length === 0 && !built.upload && !built.matches) libraryOf(turn).forget();
        const onAnswer = (code: number): void => recordGenImg(turn, code, 'flow');
        return execute$(turn, built, opcode === commands.genImg.opcode ? { onAnswer } : {}).pipe(
          map((answer) => orRefusal(command, answer)),
          // It is kept for the program, though not for `search$`, since it may be a template.
          tap(() => built.writes.forEach((memory) => noteCapture(turn, memory))),
        );
      })
      .pipe(withErrorClock(outer));
  });
}
