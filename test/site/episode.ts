import { noop, VirtualTimeScheduler } from 'rxjs';
import { Random } from '../../transports/simulator/random.js';
import { createBroker } from './broker.js';

/** What an episode of either model starts with: virtual time, a broker, and the record of what happens and goes wrong. */
export function createEpisode(seed: string, tell: (line: string) => void) {
  const random = new Random(seed);
  const scheduler = new VirtualTimeScheduler();
  const findings = { counts: {} as Record<string, number>, violation: undefined as string | undefined };
  return {
    random,
    scheduler,
    broker: createBroker(scheduler, random),
    findings,
    count(what: string, detail = '') {
      findings.counts[what] = (findings.counts[what] ?? 0) + 1;
      tell(`${scheduler.now()} ${what} ${detail}`);
    },
    convict: (harm: string) => (tell(`HARM ${harm}`), (findings.violation ??= harm)),
    advance(ms: number) {
      scheduler.maxFrames = scheduler.frame + ms;
      scheduler.schedule(noop, ms);
      scheduler.flush();
    },
  };
}
