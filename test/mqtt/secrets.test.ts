import { expect } from 'chai';
import { addressOf } from '../../integrations/mqtt/address.js';

describe("a broker's address", () => {
  it('has its login decoded, and left out of its name', () => {
    const { name, options } = addressOf({ url: 'mqtts://ann:p%40ss@[::1]' });
    expect(name).to.equal('[::1]:8883');
    expect(options).to.include({ host: '::1', username: 'ann', password: 'p@ss' });
  });

  for (const url of ['ann:1234@host', 'http://ann:1234@host', 'mqtt://ann:1234/x@host', 'mqtt://ann:1234%@host']) {
    it(`is refused as ${url} without being quoted`, () => {
      expect(() => addressOf({ url }))
        .to.throw('is not valid')
        .with.property('message')
        .that.does.not.include('1234');
    });
  }

  it('takes a CA only for TLS, and only in PEM', () => {
    expect(() => addressOf({ url: 'ws://localhost', ca: 'x' })).to.throw('does not ask for TLS');
    expect(() => addressOf({ url: 'wss://localhost', ca: 'x' })).to.throw('not a certificate');
  });
});
