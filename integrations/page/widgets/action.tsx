// The one way to run what the user asks for.

import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useIsShown } from '../door/hooks.js';
import { dismiss, notifyFailure } from './notice.js';
import { TAP_MS } from './taps.js';

export type Work = () => Promise<unknown> | undefined;

export interface Runner {
  /** Does nothing while earlier work runs, or has only just ended. Without work, it only takes that rest. */
  readonly run: (work?: Work) => void;
  readonly isBusy: boolean;
  /** For its buttons. */
  readonly aria: { readonly 'aria-busy': boolean; readonly 'aria-disabled': boolean };
}

/** A failure goes to `onFailure`, or to a notice if there is none or its place has been closed. */
export function useAction(onFailure = notifyFailure, restMs = TAP_MS): Runner {
  const [phase, setPhase] = useState<'busy' | 'resting'>();
  const [isTaken, isShown] = [useRef(false), useIsShown()];
  const take = async (work?: Work): Promise<void> => {
    if (isTaken.current) return;
    isTaken.current = true;
    setPhase('busy');
    try {
      if (work) dismiss();
      await work?.();
    } catch (error) {
      (isShown.current ? onFailure : notifyFailure)(error);
    }
    setPhase('resting');
    await new Promise((resolve) => setTimeout(resolve, restMs));
    isTaken.current = false;
    setPhase(undefined);
  };
  const isBusy = phase === 'busy';
  return {
    run: (work) => void take(work),
    isBusy,
    aria: { 'aria-busy': isBusy, 'aria-disabled': phase !== undefined },
  };
}

interface ActionProps {
  readonly run: Work;
  readonly class?: string;
  /** What it says while it is busy, if not the same. */
  readonly busy?: string;
  readonly children: string;
}

/** A button that acts at once. */
export function Action({ run, busy, children, ...button }: ActionProps): VNode {
  const action = useAction();
  const words = useRef(children);
  // Another page can turn Suspend into Resume under a finger that is on its way.
  useLayoutEffect(() => {
    if (words.current !== children) action.run();
    words.current = children;
  }, [children]);
  return (
    <button {...button} {...action.aria} onClick={() => action.run(run)}>
      {(action.isBusy && busy) || children}
    </button>
  );
}
