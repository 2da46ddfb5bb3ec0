/**
 * How a module carries its protocol over USB: as the serial byte stream on two endpoints, wrapped as the reads and
 * writes of a drive, or with each transfer announced by a control request.
 */
export type UsbMode = 'bulk' | 'mass-storage' | 'control-bulk';

/** The part of WebUSB's `USBDevice` that the transport uses. A device of the `usb` package fits. */
export interface UsbDevice {
  /** From the device descriptor. */
  readonly vendorId: number;
  /** From the device descriptor. */
  readonly productId: number;
  /** Whether it is open already. */
  readonly opened?: boolean;
  /** The active configuration, if there is one. */
  readonly configuration?: UsbConfiguration | null | undefined;
  /** Starts a session. */
  open(): Promise<void>;
  /** Ends the session. */
  close(): Promise<void>;
  /** Called only if no configuration is active. */
  selectConfiguration?(configurationValue: number): Promise<void>;
  /** Takes an interface for this program. */
  claimInterface(interfaceNumber: number): Promise<void>;
  /** Gives it up. */
  releaseInterface(interfaceNumber: number): Promise<void>;
  /** Reads from a bulk endpoint. The timeout, in milliseconds, may be ignored, here and below. */
  transferIn(endpointNumber: number, length: number, timeout?: number): Promise<UsbTransferResult>;
  /** Writes to a bulk endpoint. */
  transferOut(endpointNumber: number, data: Uint8Array<ArrayBuffer>, timeout?: number): Promise<UsbTransferResult>;
  /** Makes a control request that reads. */
  controlTransferIn(setup: UsbControlSetup, length: number, timeout?: number): Promise<UsbTransferResult>;
  /** Makes a control request that writes. */
  controlTransferOut(
    setup: UsbControlSetup,
    data: Uint8Array<ArrayBuffer>,
    timeout?: number,
  ): Promise<UsbTransferResult>;
  /** Recovers an endpoint from a stall. */
  clearHalt(direction: 'in' | 'out', endpointNumber: number): Promise<void>;
  /** Takes an interface from Linux's driver. Not in WebUSB. */
  detachKernelDriver?(interfaceNumber: number): Promise<void>;
  /** Gives it back to Linux. Not in WebUSB. */
  attachKernelDriver?(interfaceNumber: number): Promise<void>;
}

/** A configuration of a {@link UsbDevice}. */
export interface UsbConfiguration {
  /** The transport uses number 0. */
  readonly interfaces: readonly {
    /** From the interface descriptor. */
    readonly interfaceNumber: number;
    /** The active setting. */
    readonly alternate: {
      /** 8 is mass storage. */
      readonly interfaceClass: number;
      /** Its endpoints. */
      readonly endpoints: readonly UsbEndpoint[];
    };
  }[];
}

/** An endpoint of a {@link UsbDevice}. */
export interface UsbEndpoint {
  /** Without the direction bit: 1 for address 0x81. */
  readonly endpointNumber: number;
  /** As the host sees it. */
  readonly direction: 'in' | 'out';
  /** The transport uses bulk endpoints. */
  readonly type: 'bulk' | 'interrupt' | 'isochronous';
  /** The most bytes in one USB packet. */
  readonly packetSize: number;
}

/** The setup stage of a control request. */
export interface UsbControlSetup {
  /** Who defines the request. */
  readonly requestType: 'standard' | 'class' | 'vendor';
  /** What it is for. */
  readonly recipient: 'device' | 'interface' | 'endpoint' | 'other';
  /** `bRequest`. */
  readonly request: number;
  /** `wValue`. */
  readonly value: number;
  /** `wIndex`. */
  readonly index: number;
}

/** How a transfer ended. */
export interface UsbTransferResult {
  /** A device may also report a stall by rejecting. */
  readonly status?: 'ok' | 'stall' | 'babble' | undefined;
  /** What was read. */
  readonly data?: DataView | null | undefined;
  /** How much was written. */
  readonly bytesWritten?: number;
}
