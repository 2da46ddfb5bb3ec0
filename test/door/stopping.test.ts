import { expect } from 'chai';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom, NEVER, Subject, toArray } from 'rxjs';
import { logAdapter } from '../../integrations/log/index.js';
import { door$ } from '../../lib/door/index.js';
import { memoryStore } from '../../lib/people/index.js';
import { doorRig } from './rig.js';

describe('stopping a door', () => {
  let folder, file;
  beforeEach(() => (file = join((folder = mkdtempSync(join(tmpdir(), 'r301t-stop-'))), 'log.db')));
  afterEach(() => rmSync(folder, { recursive: true, force: true }));

  /** What another door finds in the log, apart from starts. */
  function logged() {
    const { door, result, running } = doorRig({ adapters: [logAdapter({ file })] });
    const { entries } = result(door.requests.log());
    running.stop();
    return entries.filter(({ what }) => what !== 'start').map(({ what, code }) => code ?? what);
  }

  /** Closes the sensor. What it returns lets time pass, and says whether `close()` has resolved and `door$` has ended. */
  function close({ sensor, advance, running }) {
    let isClosed = false;
    sensor.close().then(() => (isClosed = true));
    return async (ms: number) => {
      advance(ms);
      await breathe();
      expect(running.error).to.equal(undefined);
      return [isClosed, running.ended];
    };
  }

  for (const [what, open] of [
    ['matched', (rig) => rig.press('ann')],
    ['unlock', (rig) => rig.ask('unlock')],
  ] as const) {
    it(`waits for the lock after \`${what}\`, and then has the log written, with no problem`, async () => {
      const relay$ = new Subject();
      const rig = doorRig({ unlock: () => relay$, adapters: [logAdapter({ file })] });
      open(rig);
      const after = close(rig);
      expect(await after(30_000)).to.eql([false, false]);
      rig.door.note('The last word.');
      relay$.complete();
      expect(await after(100)).to.eql([true, true]);
      expect([logged(), rig.of('problem'), rig.of('offline')]).to.eql([[what, 'note'], [], []]);
    });
  }

  it('waits at most a minute, and logs that the lock may be open', async () => {
    const rig = doorRig({ unlock: () => NEVER, adapters: [logAdapter({ file })] });
    rig.start(rig.door.requests.unlock());
    const after = close(rig);
    expect(await after(59_900)).to.eql([false, false]);
    expect(await after(200)).to.eql([true, true]);
    expect(logged()).to.eql(['unlock', 'unlock-failed']);
  });

  it('does not wait while the lock is at rest', async () => {
    const rig = doorRig({ unlock: () => [], adapters: [logAdapter({ file })] });
    rig.press('ann');
    expect(await close(rig)(500)).to.eql([true, true]);
    expect(logged()).to.eql(['matched']);
  });

  describe('by its signal', () => {
    function leader(unlock, stop = new AbortController()) {
      let door;
      const options = { door: 'office', role: 'lead', store: memoryStore(), unlock, signal: stop.signal } as const;
      const events$ = door$(options, logAdapter({ file }), (given) => void (door = given));
      const ended = lastValueFrom(events$.pipe(toArray()));
      return {
        door,
        ended,
        stop: () => stop.abort(),
        hasEnded: () => Promise.race([ended.then(Boolean), sleep(20, false)]),
      };
    }

    it('completes a leader that has no sensor, once its lock is at rest', async () => {
      const relay$ = new Subject();
      const { door, stop, hasEnded } = leader(() => relay$);
      door.requests.unlock().subscribe({ error() {} });
      stop();
      expect(await hasEnded()).to.equal(false);
      relay$.complete();
      expect(await hasEnded()).to.equal(true);
      expect(logged()).to.eql(['unlock']);
    });

    it('completes at once if it was aborted before the start, and starts no adapter', async () => {
      const stop = new AbortController();
      stop.abort();
      const { door, ended } = leader(undefined, stop);
      expect([await ended, door]).to.eql([[], undefined]);
    });
  });
});
