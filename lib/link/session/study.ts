// What a self-test needs in order to study a module, and no other flow does.

import { EMPTY, tap, type Observable } from 'rxjs';
import type { Frame } from '../../protocol/framing.js';
import type { Model } from '../../protocol/model.js';
import { INTERNAL, type Turn } from '../turns/turn.js';

/** Each command that is sent, and each frame that comes back, before the link has judged it. */
export function frames$(turn: Turn): Observable<Frame> {
  return turn[INTERNAL].link.tracer.frames;
}

/** Adds to the model until the turn ends. */
export function assumeModel(turn: Turn, found: Model): void {
  const { link, lock } = turn[INTERNAL];
  const { options } = link;
  link.options = { ...options, model: { ...options.model, ...found } };
  link.session?.order.lose();
  lock.addCleanUp(EMPTY.pipe(tap({ complete: () => (link.options = options) })));
}

/** The milliseconds between data packets that downloads have turned out to need. */
export function packetPauseOf(turn: Turn): number {
  return turn[INTERNAL].link.session?.packetPause ?? 0;
}
