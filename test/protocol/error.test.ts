import { expect } from 'chai';
import { toJson } from '../../lib/door/json.js';
import { SensorError } from '../../lib/index.js';

const details = { hint: 'Mine.', slot: 0, confirmation: 0x0c, transient: true };
const error = new SensorError('slot-empty', 'Slot 0 is empty.', { ...details, cause: { password: 1234 } });

describe('a SensorError', () => {
  it('survives JSON, without its cause', () => {
    const plain = { name: 'SensorError', code: 'slot-empty', message: 'Slot 0 is empty.', ...details };
    const sent = JSON.parse(JSON.stringify({ error })).error;
    expect(sent).to.deep.equal(plain);
    expect(SensorError.from(sent)).to.be.instanceOf(SensorError).and.include(plain);
    expect(SensorError.from(error)).to.equal(error);
  });

  it('is rebuilt from a code and a message alone, and with a code from a later version', () => {
    const { hint } = new SensorError('port-busy', '');
    expect(SensorError.from({ code: 'port-busy', message: 'Busy.' })).to.include({ hint, transient: true });
    const later = { code: 'too-cold', message: 'Cold.', hint: 'Warm it.' };
    expect(SensorError.from(later)).to.include({ ...later, transient: false });
  });

  it('is made from anything else as a `callback-failed`', () => {
    const system = Object.assign(new Error('No such file.'), { code: 'ENOENT' });
    for (const [value, message] of [
      [system, 'No such file.'],
      [{ code: 'constructor', message: 'Odd.' }, 'Odd.'],
      ['Text.', 'Text.'],
      [null, 'null'],
    ])
      expect(SensorError.from(value)).to.include({ code: 'callback-failed', message, cause: value });
  });

  it("has only its code and its message in a door's event", () => {
    expect(toJson({ type: 'no-match', error })).to.equal(
      '{"type":"no-match","error":{"code":"slot-empty","message":"Slot 0 is empty."}}',
    );
  });
});
