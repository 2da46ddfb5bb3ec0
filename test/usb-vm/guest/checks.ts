// Runs in the guest. `r301t` is the built package, on the unmodified `usb` package and Linux's USB stack.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { commands, createSensor, identify$, info$, send$, watchIdentify$, type Sensor } from 'r301t';
import { listUsbModules, usb, type UsbOptions } from 'r301t/usb';
import { filter, firstValueFrom, lastValueFrom, tap } from 'rxjs';
import { driver, plugDisk, plugModule, shell, until } from './gadget.js';
import { check, group } from './runner.js';

const DEVICES = {
  bulk: { vendorId: 0x1209, productId: 0x0001, speed: 'high' },
  'mass-storage': { vendorId: 0x2109, productId: 0x7638, speed: 'high' },
  'control-bulk': { vendorId: 0x0453, productId: 0x9005, speed: 'full' },
} as const;

/** Emulation is some twenty times slower than a real processor, for the simulator too. */
const SLOW = { timeouts: { finger: 60_000 } };

async function withSensor(options: UsbOptions, use: (sensor: Sensor) => Promise<unknown>): Promise<void> {
  const sensor = createSensor(usb(options), SLOW);
  await use(sensor).finally(() => sensor.close());
}

const connect = (options: UsbOptions = {}) => withSensor(options, (sensor) => lastValueFrom(info$(sensor)));

/** Runs the command line to its end, which it has to reach by itself. */
async function cli(args: string[], onEvent: (event: { type: string }) => void = () => {}) {
  const child = spawn('node', ['/app/node_modules/r301t/dist/cli/main.js', ...args, '--json'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  let last;
  for await (const line of createInterface({ input: child.stdout })) onEvent((last = JSON.parse(line)));
  return { status: (await exited)[0], ...last };
}

function assertHas(actual: object, expected: object): void {
  assert.deepEqual({ ...actual }, { ...actual, ...expected });
}

for (const mode of ['bulk', 'mass-storage', 'control-bulk'] as const) {
  await group(`${mode} mode`, async () => {
    const { vendorId, productId } = DEVICES[mode];
    const module = await plugModule(mode, DEVICES[mode]);
    // No module is known to use `bulk`, so only there must the user give ids.
    const options = mode === 'bulk' ? { vendorId, productId } : {};
    const flags = ['--timeout', '60', '--usb', ...(mode === 'bulk' ? ['1209:0001'] : [])];
    const idleDriver = mode === 'mass-storage' ? 'usb-storage' : undefined;
    const identify = async (sensor: Sensor) =>
      assertHas(await lastValueFrom(identify$(sensor).pipe(tap(module.follow('ann')))), { type: 'matched', slot: 0 });

    await check(`takes the interface from ${idleDriver ?? 'no driver'}, and gives it back`, async () => {
      await until(() => driver() === idleDriver);
      await withSensor(options, async (sensor) => {
        await lastValueFrom(info$(sensor));
        assert.equal(driver(), 'usbfs');
      });
      assert.equal(driver(), idleDriver);
    });

    await check('enrolls and identifies from the command line', async () => {
      assertHas(await cli(['enroll', ...flags], module.follow('bob')), { status: 0, type: 'enrolled', slot: 1 });
      assert.deepEqual(await module.order({ type: 'lift' }), ['ann', 'bob']);
      assertHas(await cli(['identify', ...flags], module.follow('bob')), { status: 0, type: 'matched', slot: 1 });
    });

    await check('moves a template in both directions', () =>
      withSensor(options, async (sensor) => {
        await lastValueFrom(send$(sensor, commands.loadChar, { buffer: 1, slot: 0 }));
        const { data } = await lastValueFrom(send$(sensor, commands.upChar, { buffer: 1 }));
        assert.equal(data.length, 496);
        await lastValueFrom(send$(sensor, commands.downChar, { buffer: 2, data }));
        await lastValueFrom(send$(sensor, commands.store, { buffer: 2, slot: 9 }));
        assert.deepEqual(
          (await module.order({ type: 'report' })).filter((finger) => finger === 'ann'),
          ['ann', 'ann'],
        );
        await lastValueFrom(send$(sensor, commands.deletChar, { slot: 9, count: 1 }));
      }),
    );

    await check('moves an 8-bit image in both directions', () =>
      withSensor(options, async (sensor) => {
        await identify(sensor);
        const { data } = await lastValueFrom(send$(sensor, commands.upImage));
        assert.equal(data.length, 192 * 192);
        const mirrored = data.toReversed();
        await lastValueFrom(send$(sensor, commands.downImage, { data: mirrored }));
        assert.deepEqual((await lastValueFrom(send$(sensor, commands.upImage))).data, mirrored);
      }),
    );

    await check('recovers from a stall', () =>
      withSensor(options, async (sensor) => {
        await lastValueFrom(info$(sensor));
        await module.order({ type: 'stall' });
        await identify(sensor);
      }),
    );

    await check('fails a flow that is unplugged midway, and runs the next after a replug', () =>
      withSensor(options, async (sensor) => {
        await module.order({ type: 'lift' });
        await lastValueFrom(info$(sensor));
        const failed = assert.rejects(lastValueFrom(identify$(sensor)), { code: 'disconnected' });
        await firstValueFrom(sensor.trace$);
        await Promise.all([failed, module.unplug()]).finally(module.plug);
        await until(() => driver() === idleDriver);
        await identify(sensor);
      }),
    );

    await check('keeps a watcher alive through an unplug', () =>
      withSensor(options, async (sensor) => {
        const reaches = (state: string) => firstValueFrom(sensor.state$.pipe(filter((now) => now === state)));
        await module.order({ type: 'lift' });
        const verdict = firstValueFrom(watchIdentify$(sensor));
        await reaches('ready');
        await Promise.all([reaches('reconnecting'), module.unplug()]);
        await Promise.all([reaches('ready'), module.plug()]);
        await lastValueFrom(info$(sensor));
        await module.order({ type: 'press', finger: 'ann' });
        assertHas(await verdict, { type: 'matched', slot: 0 });
      }),
    );

    await module.remove();
  });
}

await group('finding and claiming', async () => {
  await check('says that there is no module', () =>
    assert.rejects(connect(), { code: 'port-not-found', message: /No USB module/ }),
  );

  const module = await plugModule('mass-storage', DEVICES['mass-storage']);
  await until(() => shell('ls /dev').includes('sda'));

  await check('lists a module that poses as an empty drive, and leaves it to its driver', async () => {
    const [found, ...others] = await listUsbModules();
    assertHas(found, { vendorId: 0x2109, mode: 'mass-storage', location: '1-1', serialNumber: 'SIM1' });
    assert.deepEqual([others, driver()], [[], 'usb-storage']);
    assert.match(JSON.stringify(await cli(['ports'])), /SIM1/);
  });

  await check('finds it by serial number', async () => {
    await connect({ serialNumber: 'SIM1' });
    await assert.rejects(connect({ serialNumber: 'SIM2' }), { code: 'port-not-found' });
  });

  await check('does not steal it from another sensor', () =>
    withSensor({}, async (sensor) => {
      await lastValueFrom(info$(sensor));
      await assert.rejects(connect(), { code: 'port-busy' });
      await lastValueFrom(info$(sensor));
    }),
  );

  await check('gives the udev rule to a user without permission', async () => {
    process.seteuid?.(65534);
    const refused = assert.rejects(connect(), { code: 'permission-denied', hint: /idVendor\}=="2109"/ });
    await refused.finally(() => process.seteuid?.(0));
  });

  await module.remove();
});

await group("a flash disk with a module's ids", async () => {
  const { vendorId, productId } = DEVICES['mass-storage'];
  const disk = await plugDisk(DEVICES['mass-storage']);

  await check('is passed over', async () => {
    assert.deepEqual(await listUsbModules(), []);
    await assert.rejects(connect(), { code: 'port-not-found', message: /writable disk/ });
  });

  await check('is never detached while it is mounted for writing', async () => {
    shell('mkdir /mnt; mount -t vfat /dev/sda /mnt');
    await assert.rejects(connect({ vendorId, productId }), { code: 'port-busy', message: /mounted/ });
    shell('echo intact > /mnt/file; umount /mnt');
  });

  await check('is given back when it is named by its ids and does not answer', async () => {
    await assert.rejects(connect({ vendorId, productId }), { code: 'no-response' });
    assert.equal(driver(), 'usb-storage');
  });

  await disk.remove();
});
