/**
 * The transport for a serial port, on the `serialport` package.
 *
 * @module r301t/uart
 */
export { listSerialPorts, type SerialPortInfo } from './list.js';
export { uart, type UartOptions } from './uart.js';
