import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { from, map, VirtualTimeScheduler } from 'rxjs';
import { createSensor, encodePacket, enroll$, watchIdentify$, type Transport } from '../../lib/index.js';
import { CHECKS } from '../../lib/selftest/checks/index.js';
import { lackIn } from '../../lib/selftest/evidence.js';
import { selftest$ } from '../../lib/selftest/index.js';
import type { Exchange } from '../../lib/selftest/transcript.js';
import { createSimulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import { modelWith } from '../../transports/simulator/model.js';
import { switchable } from '../chaos/wiring.js';
import { sweep } from '../support/sweep.js';
import { outcomesOf, runSelftest, type Setting } from './rig.js';

const RESIDENTS = ['ann', 'bob', 'cleo'];
const [MATCH, SEARCH, STORE, DELETE] = [0x03, 0x04, 0x06, 0x0c];

function bench(options: SimulatorOptions = {}) {
  const scheduler = new VirtualTimeScheduler();
  // Small images keep the tests quick.
  const model = typeof options.model === 'string' ? options.model : { imageSize: '80x64' as const, ...options.model };
  const sim = createSimulator({ scheduler, enrolled: RESIDENTS, ...options, model });
  const before = sim.saveFlash();
  const run = (setting?: Setting) => {
    const ran = runSelftest(sim, scheduler, setting);
    const detail = (name: string) => ran.result.checks.find((check) => check.name === name).detail;
    const named = (wanted: string) =>
      ran.result.checks.filter(({ outcome }) => outcome === wanted).map(({ name }) => name);
    return { ...ran, detail, named, isUnchanged: sim.saveFlash() === before };
  };
  return { sim, scheduler, run };
}

/** A module with a defect: `command` replaces what it hears, and `reply` what it answers. */
function defective(transport: Transport, defect: { command?; reply? }): Transport {
  const packet = (type, payload) => encodePacket({ type, address: 0xffffffff, payload: Uint8Array.from(payload) });
  let last: Uint8Array;
  const open = () =>
    from(transport.open()).pipe(
      map((port) => ({
        ...port,
        write: (bytes) => {
          const other = bytes[6] === 0x01 && defect.command?.((last = bytes.subarray(9, -2)));
          last = bytes.subarray(9, -2);
          return port.write(other ? packet('command', other) : bytes);
        },
        bytes$: port.bytes$.pipe(
          map((bytes) => {
            const other = bytes[6] === 0x07 && defect.reply?.(last, bytes.subarray(9, -2));
            return other ? packet('reply', other) : bytes;
          }),
        ),
      })),
    );
  return { ...transport, open };
}

describe('selftest$', () => {
  it('finds nothing odd about the simulator, in four presses', () => {
    const { sim, run } = bench({ model: 'r301t' });
    const { result, events, isUnchanged, ms } = run({ transport: sim.connect({ touchLine: true }) });
    expect(outcomesOf(result)).to.eql(Object.fromEntries(Object.keys(CHECKS).map((name) => [name, 'ok'])));
    expect(events.filter(({ type }) => type === 'place-finger')).to.have.length(4);
    expect(result).to.deep.include({
      passed: true,
      model: { templateSize: 496, imageSize: { width: 192, height: 192 } },
    });
    expect(result.module).to.eql({ capacity: 1700, packetSize: 128, slots: [0, 1, 2], damaged: [], quirks: {} });
    expect(result.times.Img2Tz).to.be.closeTo(293, 2);
    expect([isUnchanged, ms < 60_000]).to.eql([true, true]);
  });

  it('writes nothing and asks for nothing without a finger', () => {
    const { sim, run } = bench();
    const sent = new Set();
    sim.log$.subscribe((entry) => entry.type === 'command' && sent.add(entry.name));
    const { events, result, named } = run({ finger: false });
    expect(events.map(({ type }) => type)).to.have.members(result.checks.map(() => 'check'));
    expect(named('ok')).to.include.members(['match', 'stranger', 'export', 'download']);
    expect(named('skipped')).to.include.members(['capture', 'enroll', 'identify', 'delete']);
    expect([...sent]).to.not.include.oneOf(['Store', 'DeletChar']);
  });

  it('works over USB, with a password, at another address and at another speed', () => {
    const usb = bench();
    expect(usb.run({ transport: usb.sim.connect({ imageDepth: 8 }) }).named('failed')).to.eql([]);
    const settings = { password: 0x1234abcd, address: 7 };
    const { named, detail, isUnchanged } = bench({ ...settings, baudRate: 115200 }).run(settings);
    expect([named('failed'), isUnchanged]).to.eql([[], true]);
    expect(detail('contact')).to.include('Connect at 115200 baud');
    expect(detail('capacity')).to.equal('It has 1700 slots.');
  });

  it('asks for no slot beyond the capacity that a module reports', () => {
    const { sim, run } = bench({ capacity: 200 });
    const refusals = [];
    sim.log$.subscribe((entry) => entry.type === 'command' && refusals.push(entry.confirmation));
    run();
    expect(refusals).to.include(0x0c).and.not.include(0x0b);
  });

  it('keeps watchers away from the glass', () => {
    const { sim, scheduler } = bench({ model: { index: 'none', count: 'zero' }, capacity: 200 });
    const sensor = createSensor(sim.transport);
    const verdicts = [];
    const watching = watchIdentify$(sensor).subscribe((verdict) => verdicts.push(verdict));
    sim.person.press('owner');
    scheduler.schedule(() => {
      selftest$(sensor)
        .pipe(sim.person.follow('owner'))
        .subscribe({ complete: () => watching.unsubscribe() });
      scheduler.schedule(() => sim.person.lift(), 1200);
      scheduler.schedule(() => sim.person.press('ann'), 2000);
    }, 1000);
    scheduler.flush();
    expect(verdicts).to.eql([{ type: 'no-match' }]);
  });

  describe('finds the model', () => {
    const enrolls = (options: SimulatorOptions, model) => {
      const { sim, scheduler } = bench(options);
      enroll$(createSensor(sim.transport, { model })).pipe(sim.person.follow('dan')).subscribe();
      scheduler.flush();
      return sim.whoIs(3) === 'dan';
    };
    const cases: [string, SimulatorOptions, object][] = [
      ['that refuses ReadSysPara', { model: { lacks: { ReadSysPara: 1 } }, capacity: 240 }, { capacity: 240 }],
      ['that ignores it', { model: { lacks: { ReadSysPara: 'silence' } }, packetSize: 64 }, { packetSize: 64 }],
      ['that needs four presses', { model: { presses: 4, buffers: 4 } }, { presses: 4, buffers: 4 }],
      ['with images of a new size', { model: { imageSize: '96x96' } }, { imageSize: { width: 96, height: 96 } }],
    ];
    for (const [name, options, found] of cases) {
      it(`of a module ${name}`, () => {
        const { result, isUnchanged } = bench(options).run();
        expect([result.passed, isUnchanged]).to.eql([true, true]);
        expect(result.model).to.deep.include(found);
        expect(enrolls(options, result.model)).to.equal(true);
      });
    }
  });

  describe('fails', () => {
    const withDefect = (defect) => {
      const { sim, run } = bench({ timing: 'instant' });
      return { sim, ...run({ transport: defective(sim.transport, defect) }) };
    };
    const READ_NOTHING = [0x17, 1];

    it('a module that does not answer, or is locked, and tries no more', () => {
      const dead = bench();
      dead.sim.powerOff();
      expect(outcomesOf(dead.run().result)).to.eql({ contact: 'failed' });
      const { result, detail } = bench({ password: 5 }).run();
      expect([result.passed, result.module]).to.eql([false, null]);
      expect(detail('contact')).to.include('locked');
    });

    it('a Store that stores nothing', () => {
      const { named } = withDefect({ command: ([opcode]) => opcode === STORE && READ_NOTHING });
      expect(named('failed')).to.eql(['enroll']);
    });

    it('a deletion that deletes nothing, and says where the finger is', () => {
      const { named, detail, sim } = withDefect({ command: ([opcode]) => opcode === DELETE && READ_NOTHING });
      expect([named('failed'), sim.whoIs(3)]).to.eql([['delete'], 'owner']);
      expect(detail('delete')).to.include('r301t delete 3');
    });

    it('a module that cannot delete, and stores nothing in it', () => {
      const { named, isUnchanged } = bench({ model: { lacks: { DeletChar: 0x19 } } }).run();
      expect([named('failed'), isUnchanged]).to.eql([['free-slot'], true]);
    });

    it('a Search that finds anyone in any used slot', () => {
      const reply = ([opcode, , high, low], [code]) => opcode === SEARCH && code !== 0 && [0, high, low, 0, 99];
      expect(withDefect({ reply }).named('failed')).to.eql(['miss', 'stranger']);
    });

    it('a Match that takes anyone', () => {
      expect(withDefect({ reply: ([opcode]) => opcode === MATCH && [0, 0, 99] }).named('failed')).to.eql(['stranger']);
    });

    it('a Match that takes anyone, also beside a single template', () => {
      const { sim, run } = bench({ timing: 'instant', enrolled: ['ann'] });
      const transport = defective(sim.transport, { reply: ([opcode]) => opcode === MATCH && [0, 0, 99] });
      expect(run({ transport }).named('failed')).to.eql(['stranger']);
    });

    it('a DownChar that keeps nothing', () => {
      const { sim, run } = bench({ timing: 'instant' });
      const transport = defective(sim.transport, { command: ([opcode]) => opcode === 0x09 && READ_NOTHING });
      expect(run({ transport, finger: false }).named('failed')).to.eql(['download']);
    });

    it('a Search that names the wrong slot', () => {
      const reply = ([opcode, , , , high], [code]) => opcode === SEARCH && high > 0 && code === 0 && [0, 0, 1, 0, 99];
      expect(withDefect({ reply }).named('failed')).to.eql(['identify']);
    });

    it('a glass on which no finger is seen, and asks only once', () => {
      const { named, events, isUnchanged } = bench().run({ finger: null });
      expect([named('failed'), isUnchanged]).to.eql([['capture'], true]);
      expect(events.filter(({ type }) => type === 'place-finger')).to.have.length(1);
    });

    it('a Touch pin that is dead, and a library with a damaged slot', () => {
      const { sim, run } = bench({ model: { touch: 'dead' } });
      sim.damage(1);
      const { named, result } = run({ transport: sim.connect({ touchLine: true }) });
      expect(named('failed')).to.eql(['list', 'touch-pin']);
      expect(result.module).to.deep.include({ slots: [0, 2], damaged: [1] });
    });

    it('only the line, if that is faulty', () => {
      const { named, result, isUnchanged } = bench({ faults: { rate: 0.05 } }).run();
      expect([named('failed'), isUnchanged]).to.eql([['line'], true]);
      expect(result.module.quirks).to.eql({ imageSize: '80x64' });
    });

    it('only the line, if that makes a scan of every slot too long', () => {
      const model = { count: 'capacity', loadsEmptySlots: 'zeros' } as const;
      const { named, ms } = bench({ model, faults: { rate: 0.1 } }).run({ finger: false });
      expect(named('failed')).to.eql(['line']);
      expect(named('skipped')).to.include.members(['list', 'index']);
      expect(ms).to.be.below(600_000);
    });
  });

  it('finds a count that is stuck at the capacity by the index alone, with one slot free', () => {
    const model = { count: 'capacity', lacks: { LoadChar: 0x31 } } as const;
    const { result } = bench({ capacity: 4, model }).run({ finger: false });
    expect(result.module.quirks.count).to.equal('capacity');
  });

  it('takes a command for refused, not ignored, if a poor line lets few refusals through', () => {
    const answered = (...codes: number[]) => [...Array(20).fill([]), ...codes.map((code) => [Uint8Array.of(code)])];
    const lack = (...codes: number[]) => lackIn(answered(...codes).map((replies) => ({ replies }) as Exchange));
    expect([lack(), lack(0x01, 0x01), lack(0x31), lack(0x31, 0x31)]).to.eql(['silence', 'silence', undefined, 0x31]);
  });

  describe('leaves the module as it was', () => {
    it('if the finger is enrolled already, also where a second copy is refused', () => {
      for (const refusesDuplicates of [false, true]) {
        const { named, isUnchanged } = bench({ model: { refusesDuplicates } }).run({ finger: 'bob' });
        expect([named('failed'), named('skipped').includes('enroll'), isUnchanged]).to.eql([
          [],
          refusesDuplicates,
          true,
        ]);
      }
    });

    it('if it is full', () => {
      const { named, isUnchanged } = bench({ capacity: 3 }).run();
      expect([named('failed'), isUnchanged]).to.eql([[], true]);
    });

    sweep('whenever it is cancelled', { short: 5, whole: 40 }, (moments) => {
      const { ms } = bench().run();
      const stored = Array.from({ length: moments }, (_, i) => {
        const { sim, run } = bench();
        let hasStored = false;
        sim.log$.subscribe(({ type }) => (hasStored ||= type === 'store'));
        expect(run({ cancelAt: (ms * i) / moments }).isUnchanged, `at ${i}`).to.equal(true);
        return hasStored;
      });
      expect(stored).to.include.members([true, false]);
    });

    const afterStore = (sim, scheduler, act) => {
      const watching = sim.log$.subscribe(
        ({ type }) => type === 'store' && (watching.unsubscribe(), scheduler.schedule(act, 500)),
      );
    };

    it('if the cable is out for a while', () => {
      const { sim, scheduler, run } = bench();
      afterStore(sim, scheduler, () => (sim.unplug(), scheduler.schedule(() => sim.plug(), 2500)));
      const { named, isUnchanged } = run();
      expect([named('failed'), isUnchanged]).to.eql([['line'], true]);
    });

    it('or says where the finger is, if the cable stays out', () => {
      const { sim, scheduler, run } = bench();
      afterStore(sim, scheduler, () => sim.unplug());
      const { named, detail } = run();
      expect(named('failed')).to.eql(['delete', 'line']);
      expect(detail('delete')).to.include('slot 3');
    });

    it('or says so in another way, if the test was cancelled', () => {
      const { sim, scheduler } = bench();
      const left = [];
      const test$ = selftest$(createSensor(sim.transport), { onLeftBehind: (slot) => left.push(slot) });
      const running = test$.pipe(sim.person.follow('owner')).subscribe();
      afterStore(sim, scheduler, () => (running.unsubscribe(), sim.unplug()));
      scheduler.flush();
      expect(left).to.eql([3]);
    });

    it('and another that takes its place', () => {
      const { sim, scheduler, run } = bench();
      const other = createSimulator({ scheduler, enrolled: ['w', 'x', 'y', 'z'], model: { imageSize: '80x64' } });
      const before = other.saveFlash();
      const line = switchable(sim.transport, other.transport);
      afterStore(sim, scheduler, () => (line.swap(true), other.restart()));
      expect(run({ transport: line.transport }).named('failed')).to.include('delete');
      expect(other.saveFlash()).to.equal(before);
    });
  });

  it('has each check, and each way in which the simulator can differ, in the manual', () => {
    const page = readFileSync(new URL('../../docs/selftest.md', import.meta.url), 'utf8');
    const names = [...Object.keys(CHECKS), ...Object.keys(modelWith())];
    expect(names.filter((name) => !page.includes(`\`${name}\``))).to.eql([]);
  });
});
