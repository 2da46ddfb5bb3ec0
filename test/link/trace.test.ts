import { expect } from 'chai';
import { configure$, identify$, pair$, readTemplate$, writeNotepad$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';
import { hexOf } from '../support/scripted.js';

describe('trace$', () => {
  it('tells each packet, decoded and with its time', () => {
    const { sensor, start, result, by } = rig();
    const trace = start(sensor.trace$);
    result(identify$(sensor).pipe(by('eve')));
    expect(trace.events.slice(2).map(({ direction, text }) => `${direction} ${text}`)).to.deep.equal([
      'sent GenImg',
      'received 00 done',
      'sent ReadSysPara',
      'received 00 done 00 08 00 09 06 A4 00 03 FF FF FF FF 00 02 00 06',
      'sent Img2Tz 01',
      'received 00 done',
      'sent Search 01 00 00 06 A4',
      'received 09 no matching finger was found 00 00 00 00',
    ]);
    expect(trace.events[7].time - trace.events[6].time).to.be.closeTo(297, 1);
  });

  it('leaves out passwords, the notepad and templates, also in echoes, strays and noise', () => {
    const { sim, sensor, start, result } = rig({ password: 0xa1b2c3d4 }, { password: 0xa1b2c3d4 });
    const trace = start(sensor.trace$);
    sim.faults.random({ rate: 0.15, kinds: ['echo', 'doubled', 'damaged', 'late'] });
    result(configure$(sensor, { password: 0xe5f60718 }));
    result(writeNotepad$(sensor, { data: Uint8Array.of(0xaa, 0xbb, 0xcc) }));
    const { secret } = result(pair$(sensor));
    const { data } = result(readTemplate$(sensor, { slot: 0 }));
    const text = JSON.stringify(trace.events).replaceAll(' ', '').toLowerCase();
    expect(trace.types).to.include.members(['command', 'reply', 'data', 'end', 'noise']);
    for (const hidden of ['a1b2c3', 'e5f607', 'aabbcc', secret.slice(-8), hexOf(data.subarray(40, 44))]) {
      expect(text).to.not.include(hidden);
    }
  });
});
