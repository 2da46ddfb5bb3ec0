import type { Command } from 'commander';
import type { UartOptions } from '../../transports/uart/index.js';
import type { UsbOptions } from '../../transports/usb/index.js';
import { hex32, imageSize, integer, MODEL_NAMES, modelOrFile, oneOf, usbIds, wait, word } from './values.js';

/** The flags that every command takes, before or after its name. */
export interface CommonFlags {
  readonly port?: string;
  readonly usb?: Pick<UsbOptions, 'vendorId' | 'productId'>;
  readonly sim?: boolean;
  readonly replay?: string;
  readonly record?: string;
  readonly model?: string;
  readonly people?: string;
  readonly door?: string;
  readonly socket?: string;
  readonly baud?: number;
  readonly address?: number;
  readonly password?: number;
  readonly pairing?: string;
  /** In milliseconds. */
  readonly timeout?: number;
  readonly replyTimeout?: number;
  readonly sunlight?: boolean;
  readonly json?: boolean;
  readonly trace?: boolean;
  readonly yes?: boolean;
  readonly finger?: string;
  readonly simFile?: string;
  readonly packetPause?: number;
  readonly touchLine?: UartOptions['touchLine'];
  readonly usbMode?: UsbOptions['mode'];
  readonly usbSerial?: string;
  readonly usbLocation?: string;
  readonly templateSize?: number;
  readonly imageSize?: UsbOptions['imageSize'];
}

const USB_MODES = ['bulk', 'mass-storage', 'control-bulk'];

export function addCommonFlags(program: Command): void {
  program
    .optionsGroup('Connection:')
    .option('--port <path>', 'a serial port, or tcp:// or rfc2217://HOST:PORT (or R301T_PORT)', word('--port'))
    .option('--usb [vid:pid]', "the module's own USB port", usbIds)
    .option('--sim', 'the simulator')
    .option('--replay <file>', "play the module's side of a recording", word('--replay'))
    .option('--model <name>', `${MODEL_NAMES.join(', ')}, or a report (or R301T_MODEL)`, modelOrFile('--model'))
    .option('--baud <n>', "the module's speed (default: 57600)", integer('--baud', 9600, 921_600))
    .option('--address <hex>', "the module's address (default: ffffffff)", hex32('--address'))
    .option('--password <hex>', "the module's password (or R301T_PASSWORD)", hex32('--password'))
    .option('--pairing <secret>', 'refuse any other module (or R301T_PAIRING)', word('--pairing'))

    .optionsGroup('Simulator:')
    .option('--finger <name>', 'the finger that is pressed', word('--finger', 64))
    .option('--sim-file <file>', "keep the simulator's flash between runs", word('--sim-file'))

    .optionsGroup('Special hardware:')
    .option('--packet-pause <ms>', 'a pause between data packets', integer('--packet-pause', 0, 1000))
    .option('--reply-timeout <ms>', 'the wait for each reply of a slow module', integer('--reply-timeout', 1, 600_000))
    .option('--touch-line <line>', 'the Touch pin is on cts, dsr or dcd', oneOf('--touch-line', ['cts', 'dsr', 'dcd']))
    .option('--usb-mode <mode>', USB_MODES.join(', '), oneOf('--usb-mode', USB_MODES))
    .option('--usb-serial <text>', 'pick a USB module by serial number', word('--usb-serial'))
    .option('--usb-location <path>', 'pick a USB module by socket', word('--usb-location'))
    .option('--template-size <n>', 'bytes in a template, over USB', integer('--template-size', 256, 4096))
    .option('--image-size <WxH>', "pixels in the module's images", imageSize)

    .optionsGroup('Options:')
    .option('--people <file>', 'use the names in this file (or R301T_PEOPLE)', word('--people'))
    .option(
      '--door <id>',
      'the door to run, to send the command to, or whose rules apply (or R301T_DOOR)',
      word('--door'),
    )
    .option('--socket <path>', 'where that door listens (default: beside its people file)', word('--socket'))
    .option('--timeout <seconds>', 'the wait for a finger, or "forever" (default: 10)', wait('--timeout'))
    .option('--no-sunlight', 'do not check whether a long press is only bright light')
    .option('--json', 'print one JSON event per line')
    .option('--trace', 'print every packet on standard error')
    .option('--record <file>', 'record the line, with no fingerprint or password', word('--record'))
    .option('-y, --yes', 'do not ask before a risky change');
}
