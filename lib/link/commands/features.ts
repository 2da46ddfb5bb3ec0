// The commands that turn presses into a template, which depend on what each buffer holds.

import * as E from '#either';
import { defer, map, of, type Observable } from 'rxjs';
import { commands } from '../../protocol/commands.js';
import { PRESS_BUFFERS, pressCommands, type PressBuffer } from '../../protocol/core-commands.js';
import { onError } from '../operators.js';
import { INTERNAL, type Turn } from '../turns/turn.js';
import { ask$, type Answer } from './ask.js';

/** Puts the image's features into a buffer, unless they are there already, as after a poll in sunlight. */
export function extractFeatures$(turn: Turn, buffer: PressBuffer): Observable<Answer<object>> {
  const { buffers } = turn[INTERNAL].link;
  return defer(() => (buffers.holdsImage(buffer) ? of(E.right({})) : ask$(turn, pressCommands.img2Tz, { buffer })));
}

/** Sends RegModel. The link vouches for one press, and only the last can be taken again from the image. */
export function mergePresses$(turn: Turn): Observable<Answer<object>> {
  return defer(() => {
    const last = PRESS_BUFFERS.findLast((buffer) => turn[INTERNAL].link.buffers.holdsImage(buffer)) ?? 2;
    return ask$(turn, { ...commands.regModel, uses: () => ({ reads: [last], writes: [1, 2] }) }, {});
  });
}

/**
 * Whether buffer 1 still holds what RegModel made. The last image shows that no restart has emptied it, and that press
 * is in buffer 2 afterwards.
 */
export function keepsMerged$(turn: Turn): Observable<boolean> {
  const { buffers } = turn[INTERNAL].link;
  return ask$(turn, pressCommands.img2Tz, { buffer: 2 }).pipe(
    map(
      (answer) => E.isRight(answer) && buffers.isValid(1) && buffers.filledBy(1)?.opcode === commands.regModel.opcode,
    ),
    onError(['buffer-lost'], [false]),
  );
}
