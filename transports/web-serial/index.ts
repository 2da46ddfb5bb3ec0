/**
 * The transport for a browser's serial port.
 *
 * @module r301t/web-serial
 */
export type { WebSerialPort } from '../common/web-serial-port.js';
export { webSerial, type WebSerialOptions } from './web-serial.js';
