import { noop, Observable, Subscription, type SchedulerLike } from 'rxjs';
import type { Random } from '../../transports/simulator/random.js';

/** A broker on virtual time, with retained messages and wills. It loses the share `loss` of what it should deliver. */
export function createBroker(scheduler: SchedulerLike, random: Random) {
  const retained = new Map<string, Buffer>();
  const listeners = new Set<{ client: object; covers: (topic: string) => boolean; send: (message) => void }>();
  const broker = {
    retained,
    /** Every retained message so far, for replays. */
    past: [] as [string, Buffer][],
    loss: 0,
    publish(topic: string, payload: Buffer, retain: boolean, from?: object) {
      if (retain && payload.length === 0) retained.delete(topic);
      else if (retain) retained.set(topic, payload);
      if (retain && from) broker.past.push([topic, payload]);
      for (const { client, covers, send } of listeners)
        if (client !== from && covers(topic) && !random.chance(broker.loss)) send({ topic, payload, retained: retain });
    },
    /** What is still on its way when `life` ends is lost. */
    connect(life: Subscription, clientScheduler = scheduler) {
      // Each direction keeps its order.
      const lane = (end: SchedulerLike) => {
        let last = 0;
        return (work: () => void) => {
          last = Math.max(last, scheduler.now() + random.integer(1, 30));
          life.add(end.schedule(work, last - scheduler.now()));
        };
      };
      const [up, down] = [lane(scheduler), lane(clientScheduler)];
      const client = {
        maxPacketBytes: 2_000_000,
        publish$: (topic, payload, { retain = false } = {}) =>
          new Observable((subscriber) => {
            up(() => {
              broker.publish(topic, Buffer.from(payload), retain, client);
              down(() => subscriber.complete());
            });
          }),
        listen$: (topics: string[], { stored = true } = {}, then$?) =>
          new Observable((subscriber) => {
            const pattern = new RegExp(`^(${topics.join('|').replaceAll('+', '[^/]*')})$`);
            const listener = {
              client,
              covers: (topic) => pattern.test(topic),
              send: (message) => down(() => subscriber.next(message)),
            };
            up(() => {
              if (subscriber.closed) return;
              listeners.add(listener);
              down(() => subscriber.closed || subscriber.add(then$?.subscribe(noop)));
              for (const [topic, payload] of stored ? retained : [])
                if (listener.covers(topic)) listener.send({ topic, payload, retained: true });
            });
            return () => listeners.delete(listener);
          }),
      };
      return client;
    },
  };
  return broker;
}
