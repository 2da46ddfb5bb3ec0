// The one way to run what the user asks for.

import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { dismiss, notifyFailure } from './notice.js';
import { TAP_MS } from './taps.js';

export type Work = () => Promise<unknown> | undefined;

export interface Runner {
  /** Does nothing while earlier work runs, or has only just begun. */
  readonly run: (work: Work) => void;
  readonly isBusy: boolean;
  /** For its buttons. */
  readonly aria: { readonly 'aria-busy': boolean; readonly 'aria-disabled': boolean };
}

/** A failure goes to `onFailure`, or to a notice if there is none or its place has been closed. */
export function useAction(onFailure = notifyFailure, restMs = TAP_MS): Runner {
  const [phase, setPhase] = useState<'busy' | 'resting'>();
  const now = useRef({ isTaken: false, isShown: true }).current;
  useLayoutEffect(() => () => void (now.isShown = false), []);
  const run = async (work: Work): Promise<void> => {
    if (now.isTaken) return;
    now.isTaken = true;
    const rest = new Promise((resolve) => setTimeout(resolve, restMs));
    setPhase('busy');
    dismiss();
    try {
      await work();
    } catch (error) {
      (now.isShown ? onFailure : notifyFailure)(error);
    }
    setPhase('resting');
    await rest;
    now.isTaken = false;
    setPhase(undefined);
  };
  const isBusy = phase === 'busy';
  return { run: (work) => void run(work), isBusy, aria: { 'aria-busy': isBusy, 'aria-disabled': phase !== undefined } };
}

interface ActionProps {
  readonly run: Work;
  readonly class?: string;
  /** What it says while it is busy, if not the same. */
  readonly busy?: string;
  readonly children: ComponentChildren;
}

/** A button that acts at once. */
export function Action({ run, busy, children, ...button }: ActionProps): VNode {
  const action = useAction();
  return (
    <button {...button} {...action.aria} onClick={() => action.run(run)}>
      {(action.isBusy && busy) || children}
    </button>
  );
}
