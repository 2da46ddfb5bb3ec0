import { expect } from 'chai';
import { useConsole } from './fixture.js';
import { moduleBackup } from './saved.js';

describe('the console and its serial port', () => {
  const open = useConsole();

  it('says so when the browser has no Web Serial, and still offers the simulator', async () => {
    const app = await open({ serial: 'missing' });
    expect(await app.page.getByRole('note').innerText()).to.include('This browser has no Web Serial');
    expect(await app.button('Choose a port').count()).to.equal(0);
    await app.photograph('no-web-serial');
    await app.connect('the simulator');
  });

  it('takes a closed port chooser for no error', async () => {
    const app = await open({ serial: 'fake' });
    await app.page.evaluate(() => (bench.declines = true));
    await app.click('Choose a port');
    await app.button('Choose a port').click({ trial: true });
    await app.photograph('connect');
    expect(await app.page.getByRole('alert').innerText()).to.equal('');
  });

  it('explains a wrong baud rate, and frees the port for another try', async () => {
    const app = await open({ serial: 'fake' });
    await app.page.getByLabel('Baud rate').selectOption('9600');
    await app.click('Choose a port');
    await app.alerts(/baud rate/);

    await app.page.getByLabel('Baud rate').selectOption('57600');
    await app.connect('Web Serial');
  });

  it('outlives an unplug', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.nameSlot(0, 'Ann');
    await app.page.evaluate(() => bench.unplug());
    await app.isIn('Reconnecting');
    await app.page.evaluate(() => bench.plug());
    await app.isIn('Ready');
    await app.press('Ann');
    await app.judges('Ann');
  });

  it('stops a flow when its component is destroyed', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    // A watcher polls between any two other flows, so a restore, which runs several, shows whether there is one.
    const commandsOfRestore = async () => {
      await app.restore(moduleBackup(['Ann']));
      await app.reports('Already on the sensor: 1');
      await app.page.evaluate(() => (bench.commands.length = 0));
      await app.restore(moduleBackup(['Ann', 'Bob']));
      await app.reports('Already on the sensor: 2');
      return app.page.evaluate(() => bench.commands);
    };

    expect(await commandsOfRestore()).to.include('GenImg');
    await app.page.getByRole('switch', { name: 'Watch' }).uncheck();
    expect(await commandsOfRestore()).not.to.include('GenImg');
  });

  it('frees the port on a disconnect in mid enrolment', async () => {
    const app = await open({ serial: 'fake' });
    await app.connect('Web Serial');
    await app.scan('Enroll', 'Cleo');
    await app.click('Disconnect');
    await app.isIn('Not connected');
    await app.page.waitForFunction(() => !bench.isOpen());
    await app.connect('Web Serial');
  });
});
