import { expect } from 'chai';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './fixture.js';

describe("the console's people", () => {
  const open = useConsole();
  let app: ConsolePage;

  beforeEach(async () => {
    app = await open({ serial: 'fake', deviceScaleFactor: 1.5 });
    await app.connect('the simulator');
  });

  it('are named in the live verdicts, and still match after a reload', async () => {
    await app.nameSlot(1, 'Bob');
    await app.enroll('Cleo');
    await app.giveName('Rename Cleo', 'Cleo Vance');
    await app.lists(['Ann', 'Bob', 'Cleo Vance']);

    await app.page.reload();
    await app.connect('the simulator', [0, 1, 2]);
    await app.lists(['Ann', 'Bob', 'Cleo Vance']);
    for (const [finger, verdict] of [
      ['Bob', 'Bob'],
      ['Cleo', 'Cleo Vance'],
      ['Eve', 'No match'],
      ['Ann', 'Ann'],
    ]) {
      await app.press(finger);
      await app.judges(verdict);
    }
    await app.people.getByText('3 people').waitFor();
    await app.library
      .getByRole('listitem')
      .filter({ hasText: /Slot 2\s*Cleo Vance/ })
      .waitFor();
    await app.scan('Image', 'Ann');
    await app.prompts('Image captured');
    // This is the picture in the README.
    await app.photograph('console');
  });

  it('are removed only after asking, from the module too, and stay removed', async () => {
    await app.click('Remove Ann');
    await app.click('Keep');
    await app.press('Ann');
    await app.judges('Ann');

    await app.remove('Ann');
    await app.lists([]);
    await app.holds([1]);
    await app.press('Ann');
    await app.judges('No match');

    await app.page.reload();
    await app.connect('the simulator', [1]);
    await app.lists([]);
  });

  it('have names that stay text, and that are unique', async () => {
    const name = '<img src=x onerror="alert(1)"> {{ 1 + 1 }}';
    await app.enroll('Cleo', name);
    await app.prompts(`Enrolled ${name}`);
    await app.press('Cleo');
    await app.judges(name);
    expect(await app.page.locator('img').count()).to.equal(0);

    await app.giveName(`Rename ${name}`, ' ANN');
    await app.alerts('already called "Ann"');
    await app.lists(['Ann', name]);
    await app.click('Enroll');
    await app.photograph('name');
  });

  it('get a second finger only after a question, however the spaces in the name are typed', async () => {
    await app.giveName('Rename Ann', 'Ann  Lee');
    await app.lists(['Ann Lee']);
    for (const button of ['Name slot 1', 'Enroll']) {
      await app.giveName(button, 'ann   lee');
      await app.dialog.filter({ hasText: 'is already enrolled' }).getByRole('button', { name: 'Back' }).click();
    }
    await app.press('Bob');
    await app.judges('slot 1 has no name');

    await app.giveName('Enroll', 'Ann  Lee');
    await app.click('Add a finger');
    await app.prompts('Place your finger');
    await app.press('Cleo');
    await app.prompts('Place the same finger again');
    await app.press('Cleo');
    await app.people.getByText('2 fingers').waitFor();
    await app.lists(['Ann Lee']);
  });

  it('stay one person when renamed in mid enrolment', async () => {
    await app.giveName('Enroll', 'Ann');
    await app.click('Add a finger');
    await app.prompts('Place your finger');
    await app.press('Cleo');
    await app.giveName('Rename Ann', 'Anna');
    await app.lists(['Anna']);
    await app.prompts('Place the same finger again');
    await app.press('Cleo');
    await app.prompts('Enrolled Anna');
    await app.people.getByText('2 fingers').waitFor();
    await app.lists(['Anna']);
  });

  it('cannot be given too long a name, which can be corrected on the spot', async () => {
    await app.giveName('Rename Ann', 'x'.repeat(101));
    await app.page.locator('dialog[open] input:invalid').fill('Anna');
    await app.page.keyboard.press('Enter');
    await app.lists(['Anna']);
  });

  it('are told of, when enrolled and when removed, if a slot without a name has their finger too', async () => {
    await app.enroll('Bob');
    await app.prompts("Bob's finger is also in slot 1");
    await app.holds([0, 1, 2]);
    await app.remove('Bob');
    await app.people.getByRole('status').filter({ hasText: "Bob's finger is also in slot 1" }).waitFor();
    await app.holds([0, 1]);
  });

  it('keep the changes of two tabs that save at the same moment', async () => {
    await app.nameSlot(1, 'Bob');
    const other = await open({ beside: app });
    await other.connect('the simulator');
    const renames = [
      [app, 'Ann', 'Anna'],
      [other, 'Bob', 'Robert'],
    ] as const;
    for (const [tab, name, newName] of renames) {
      await tab.click(`Rename ${name}`);
      await tab.page.getByRole('textbox').fill(newName);
      await tab.page.evaluate(() => {
        new BroadcastChannel('go').addEventListener('message', () =>
          document.querySelector<HTMLButtonElement>('dialog[open] [value=yes]').click(),
        );
      });
    }
    await app.page.evaluate(() => new BroadcastChannel('go').postMessage(''));
    await app.lists(['Anna', 'Robert']);
    await other.lists(['Anna', 'Robert']);
  });

  it('do not mistake one for another who took the name in another tab', async () => {
    await app.nameSlot(1, 'Bob');
    const other = await open({ beside: app });
    await other.connect('the simulator');
    await app.click('Remove Ann');
    await other.giveName('Rename Ann', 'Anna');
    await other.lists(['Anna', 'Bob']);
    await other.giveName('Rename Bob', 'Ann');
    await app.lists(['Anna', 'Ann']);
    await app.click('Remove');
    await other.lists(['Ann']);
  });

  it('are never taken for nobody, or overwritten, when what was saved is damaged', async () => {
    await app.nameSlot(1, 'Bob');
    const damaged = (await app.saved('simulator')).slice(0, 200);
    await app.saved('simulator', damaged);
    await app.giveName('Rename Ann', 'Anna');
    await app.people.getByRole('alert').filter({ hasText: 'cannot be read' }).waitFor();

    await app.page.reload();
    await app.click('Start the simulator');
    await app.alerts(/cannot be read.*left as they are/);
    await app.isIn('Not connected');
    expect(await app.saved('simulator')).to.equal(damaged);
  });

  it("of the simulator are not written to a serial port's module", async () => {
    await app.enroll('Cleo');
    await app.click('Disconnect');
    await app.connect('Web Serial');
    await app.lists([]);
    expect(await app.page.evaluate(() => bench.commands)).not.to.include('Store');
  });
});
