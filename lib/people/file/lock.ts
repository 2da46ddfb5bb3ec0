// Makes writers take turns. A lock that is wrongly taken over does no harm, since `replace` lets only one succeed.

import { rmdir, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { noop } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import { hasSystemCode } from './disk.js';

/** A writer refreshes its lock while it lives, so one that is this old was left by a killed program. */
const STALE_MS = 5000;
const WAIT_MS = 15_000;
const RETRY_MS = 25;

// Node lets a write past the limit on file size fail with EFBIG. The lock's library would have it end the process.
process.on('SIGXFSZ', noop);

export async function whileLocked<T>(target: string, work: () => Promise<T>): Promise<T> {
  const release = await acquire(target, performance.now() + WAIT_MS);
  return work().finally(() => release().catch(noop));
}

async function acquire(target: string, deadline: number): Promise<() => Promise<void>> {
  for (;;) {
    try {
      return await lock(target, { realpath: false, stale: STALE_MS, onCompromised: noop });
    } catch (error) {
      // A new lock can vanish, when several writers clear the same dead one.
      if (!hasSystemCode(error, 'ELOCKED') && !hasSystemCode(error, 'ENOENT')) throw error;
      if (performance.now() > deadline) throw new SensorError('store-busy', `Another program keeps ${target} locked.`);
      await dropIfFromFuture(`${target}.lock`).catch(noop);
      await sleep(RETRY_MS);
    }
  }
}

/** After a power cut, a board without a clock starts in the past, where the lock that was left would not grow old. */
async function dropIfFromFuture(path: string): Promise<void> {
  if ((await stat(path)).mtimeMs > Date.now() + STALE_MS) await rmdir(path);
}
