import { kindOf } from './problems.js';

/** `degraded` is a door that works but needs attention. At one that is `down`, nobody would get in. */
export type Health = 'ok' | 'degraded' | 'down';

/** The part of a door's state that decides its health. It may come from another release. */
interface Condition {
  readonly sensor: string;
  readonly progress?: unknown;
  readonly problems: readonly { readonly code: string; readonly message?: string }[];
}

export const MODULE_AWAY = { code: 'disconnected', message: 'The module is gone.' } as const;

/** The one judgement of a door. A module that is still being filled turns some people away. */
export function healthOf({ sensor, progress, problems }: Condition): Health {
  if (isAway(sensor) || problems.some((problem) => kindOf(problem).down)) return 'down';
  return problems.length > 0 || progress ? 'degraded' : 'ok';
}

/** A state's problems, for a reader who does not get its `sensor`. */
export function problemsIn({ sensor, problems }: Condition): { readonly code: string; readonly message: string }[] {
  const isUnsaid = isAway(sensor) && !problems.some((problem) => kindOf(problem).outage ?? kindOf(problem).refused);
  return [...(isUnsaid ? [MODULE_AWAY] : []), ...problems].map(({ code, message = '' }) => ({ code, message }));
}

function isAway(sensor: string): boolean {
  return sensor !== 'ready' && sensor !== 'none';
}
