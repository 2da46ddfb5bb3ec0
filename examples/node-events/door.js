import { asyncScheduler, Subscription } from 'rxjs';

const UNLOCKED_MS = 3_000;
const MAX_STRANGERS = 3;
const LOCKOUT_MS = 30_000;

/** The rules of the door. They know nothing of the sensor. Tests pass a virtual `scheduler`. */
export function createDoor({ relay, log, scheduler = asyncScheduler }) {
  let strangers = 0;
  // Each is a running timer, or a closed subscription.
  let unlocked = Subscription.EMPTY;
  let lockout = Subscription.EMPTY;

  function lock() {
    if (unlocked.closed) return;
    unlocked.unsubscribe();
    relay.lock();
    log('locked');
  }

  function endLockout() {
    lockout.unsubscribe();
    strangers = 0;
    log('lockout-ended');
  }

  return {
    /** A known finger. During a lockout it is refused too, or guessing could go on. */
    admit(match) {
      if (!lockout.closed) return log('refused', match);
      // The log comes first: an entry that cannot be recorded does not happen.
      log('unlocked', match);
      strangers = 0;
      relay.unlock();
      unlocked.unsubscribe();
      unlocked = scheduler.schedule(lock, UNLOCKED_MS);
    },

    /** An unknown finger. */
    refuse() {
      log('stranger');
      if (++strangers !== MAX_STRANGERS) return;
      lockout = scheduler.schedule(endLockout, LOCKOUT_MS);
      log('lockout', { seconds: LOCKOUT_MS / 1000 });
    },

    /** Locks now, and leaves no timer running. */
    shut() {
      lockout.unsubscribe();
      lock();
    },
  };
}
