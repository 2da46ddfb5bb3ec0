import { expect } from 'chai';
import fc from 'fast-check';
import { firstValueFrom, from, mergeMap, tap, VirtualTimeScheduler } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { createSimulator } from '../../../transports/simulator/index.js';
import { hostOf, command, hex, SEARCH } from './host.js';

const COUNT = 'ef01ffffffff070005000000000c';

describe('simulator: the line', () => {
  describe('timing', () => {
    it("takes the round trips of a sibling's log", () => {
      const { sim, time } = hostOf();
      expect(time('01')).to.be.closeTo(30, 1);
      sim.person.press('ann');
      const logged = {
        '01': 190,
        '02 01': 297,
        '03': 28,
        [SEARCH]: 47,
        '05': 12,
        '06 01 0000': 58,
        '0c 0000 0001': 66,
        '0d': 70,
      };
      for (const [payload, ms] of Object.entries(logged)) expect(time(payload), payload).to.be.closeTo(ms, 1);
    });

    it('spends 10 bit times on a byte, and none on USB', () => {
      const imageBytes = 12 + 12 + 144 * 139;
      expect(hostOf().time('0a')).to.be.closeTo(1 + imageBytes / 5.76, 1);
      expect(hostOf({ baudRate: 9600 }, { baudRate: 'any' }).time('0a')).to.be.closeTo(1 + imageBytes / 0.96, 1);
      expect(hostOf({}, { imageDepth: 8 }).time('0a')).to.equal(1);
    });

    it('can be instant, or have other module times', () => {
      expect([hostOf({ timing: 'instant' }).time('0d'), hostOf({ timing: 'instant' }).time('0a')]).to.eql([1, 1]);
      expect(hostOf({ timing: { Empty: 500 } }).time('0d')).to.equal(505);
    });

    it('does not add up the lateness of timers', () => {
      const scheduler = new VirtualTimeScheduler();
      const schedule = scheduler.schedule.bind(scheduler);
      scheduler.schedule = (work, delay = 0, state) => schedule(work, delay + 3, state);
      const { connection, chunks } = hostOf({ scheduler });
      connection.write(command('0a'));
      scheduler.flush();
      expect(chunks).to.have.length(145);
      expect(scheduler.now()).to.be.closeTo(hostOf().time('0a'), 4);
    });

    const count$ = (sim = createSimulator({ timing: 'instant' })) =>
      from(sim.transport.open()).pipe(
        tap((connection) => connection.write(command('1d'))),
        mergeMap(({ bytes$ }) => bytes$),
        mergeMap((chunk) => [hex(chunk)]),
      );

    it('runs in a marble test with no set-up', () => {
      new TestScheduler((actual, expected) => expect(actual).to.eql(expected)).run(({ expectObservable }) => {
        expectObservable(count$()).toBe('-a', { a: COUNT });
      });
    });

    it('runs on the real clock', async () => {
      expect(await firstValueFrom(count$())).to.equal(COUNT);
    });
  });

  it('reads a command in any chunking', () => {
    const whole = command('1d');
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 11 })), (cuts) => {
        const starts = [0, ...cuts].sort((a, b) => a - b);
        expect(hex(hostOf().exchange(...starts.map((start, i) => whole.slice(start, starts[i + 1]))))).to.equal(COUNT);
      }),
      { seed: 1 },
    );
  });

  it('forgets half a packet once the line has been quiet', () => {
    const { ask, exchange, wait } = hostOf();
    exchange(command(`18 00 ${'00'.repeat(32)}`).slice(0, 10));
    wait(300);
    expect(ask('1d')).to.equal('000000');
  });

  it('gives silence or garbage at the wrong baud rate', () => {
    const { sim, exchange } = hostOf({ baudRate: 9600 });
    expect(exchange(command('1d'))).to.have.length(0);
    sim.restart();
    expect(exchange()).to.have.length(6);
  });

  it('offers what each kind of port has', () => {
    expect(hostOf().connection).to.have.keys(
      'bytes$',
      'kind',
      'imageDepth',
      'baudRate',
      'setBaudRate',
      'write',
      'close',
    );
    expect(hostOf({}, { baudRate: 'any' }).connection).to.have.keys('bytes$', 'kind', 'imageDepth', 'write', 'close');
    expect(hostOf({}, { imageDepth: 8, touchLine: true }).connection).to.have.keys(
      'bytes$',
      'kind',
      'imageDepth',
      'touch$',
      'write',
      'close',
    );
  });

  it('opens once at a time, and refuses a write after closing', () => {
    const host = hostOf();
    const first = host.connection;
    host.open();
    first.close();
    host.open();
    from(first.write(command('0d'))).subscribe({ error: (error) => host.errors.push(error) });
    expect(host.errors.map(({ code }) => code)).to.eql(['port-busy', 'disconnected']);
    expect(host.ask('1d')).to.equal('000000');
  });

  it('leaves no timer when closed in mid upload, and the next host hears the rest', () => {
    const host = hostOf();
    host.connection.write(command('0a'));
    host.wait(100);
    host.connection.close();
    expect(host.scheduler.actions).to.have.length(0);
    host.wait(3000);
    host.open();
    host.exchange();
    expect(host.chunks.length).to.be.within(14, 17);
  });

  it('loses the connection when unplugged, and starts afresh when plugged in', () => {
    const host = hostOf();
    const lost = host.connection;
    host.scan('ann');
    host.sim.unplug();
    host.open();
    expect(host.errors.map(({ code }) => code)).to.eql(['disconnected', 'port-not-found']);
    host.sim.plug();
    host.open();
    lost.close();
    host.wait(250);
    expect(host.ask('02 01')).to.equal('15');
  });

  it('is silent without power, and deaf for 250 ms after it returns', () => {
    const { sim, ask, wait, errors } = hostOf();
    sim.powerOff();
    wait(1000);
    expect(ask('1d')).to.equal('');
    sim.powerOn();
    wait(245);
    expect([ask('1d'), (wait(5), ask('1d'))]).to.eql(['', '000000']);
    expect(errors).to.eql([]);
  });

  it('loses the reply when a listener to the log restarts it', () => {
    const { sim, ask } = hostOf();
    sim.log$.subscribe(({ type }) => type === 'store' && sim.restart());
    expect(ask('06 01 0000')).to.equal('');
    expect(sim.library.size).to.equal(1);
  });
});
