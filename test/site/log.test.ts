import { expect } from 'chai';
import { filter, map, of, Subject, tap } from 'rxjs';
import { entryOf } from '../../lib/door/logbook.js';
import { rosterOf } from '../mqtt/rosters.js';
import { siteRig } from './rig.js';

/** A log in memory, which outlives its door. As a real one does, it passes over an entry that it has. */
function memoryLog(id) {
  const written$ = new Subject<void>();
  let sent = 0;
  const log = {
    entries: [],
    /** All that other doors have handed it, with any repeats. */
    offered: [],
    of: (door) => log.entries.filter((entry) => entry.door === door),
    keep$: (door) =>
      door.events$.pipe(
        map((event) => entryOf(door.id, event as never)),
        filter(Boolean),
        tap((entry) => (log.entries.push(JSON.parse(JSON.stringify(entry))), written$.next())),
      ),
    id$: of(id),
    written$,
    sendTo: () => undefined,
    expect: () => undefined,
    hasPeople: () => false,
    latestSince: () => undefined,
    unsent() {
      const entries = log.entries.slice(sent, sent + 2);
      const end = sent + entries.length;
      return entries.length === 0 ? undefined : { entries, markSent: () => ((sent = end), true) };
    },
    isSent: () => sent === log.entries.length,
    take$(door, entries) {
      log.offered.push(...entries);
      const fresh = entries.filter((entry) => !log.entries.some((known) => known.id === entry.id));
      log.entries.push(...fresh.map((entry) => ({ ...entry, door })));
      return of(0);
    },
  };
  return log;
}

describe("a site's log", () => {
  function logging() {
    const site = siteRig();
    const [frontLog, backLog] = [memoryLog('front-log'), memoryLog('back-log')];
    const lead = (roster?) => site.leader(roster, 'front', { logbook: frontLog });
    const follow = () => site.follower('back', { logbook: backLog });
    const [front, back] = [lead(rosterOf('Ann')), follow()];
    back.at(1);
    back.press('Ann');
    site.until(() => frontLog.of('back').some(({ what }) => what === 'matched') && backLog.isSent());
    return { site, front, back, frontLog, backLog, lead, follow };
  }
  const verdictsIn = (entries) => entries.map(({ what }) => what).filter((what) => what.includes('match'));

  it("is handed each of a follower's entries once, after outages of the leader, the follower and the broker", () => {
    const { site, front, back, frontLog, backLog, lead, follow } = logging();
    front.stop();
    for (const finger of ['Eve', 'Ann']) back.press(finger);
    back.stop();
    site.stopBroker();
    follow().press('Ann');
    site.startBroker();
    lead();
    site.until(backLog.isSent);
    site.advance(10_000);
    expect(verdictsIn(frontLog.of('back'))).to.deep.equal(['matched', 'no-match', 'matched', 'matched']);
    expect(frontLog.offered).to.deep.equal(backLog.entries);
  });

  it("is handed an entry again if the leader's word for it is lost", () => {
    const { site, back, frontLog, backLog } = logging();
    const { take$ } = frontLog;
    frontLog.take$ = (door, entries) => ((site.broker.loss = 1), take$(door, entries));
    back.press('Eve');
    back.shows('log-not-taken');
    expect(backLog.isSent()).to.equal(false);
    frontLog.take$ = take$;
    site.broker.loss = 0;
    back.calm();
    site.until(backLog.isSent);
    expect(verdictsIn(frontLog.offered)).to.deep.equal(['matched', 'no-match', 'no-match']);
    expect(frontLog.of('back')).to.deep.equal(backLog.entries);
  });
});
