/**
 * The transport for a module behind a serial bridge on the network, in Node.
 *
 * @module r301t/tcp
 */
export { tcp, type TcpOptions } from './tcp.js';
