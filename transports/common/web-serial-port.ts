/** The part of Web Serial's `SerialPort` that the transport uses. A port from `navigator.serial` fits. */
export interface WebSerialPort {
  /** False once the adapter is unplugged, in browsers that tell. */
  readonly connected?: boolean;
  /** The stream of bytes from the module, while the port is open. */
  readonly readable: {
    /** Locks the stream. */
    getReader(): {
      /** Waits for the next chunk. */
      read(): Promise<{
        /** Whether the stream has ended. */
        done: boolean;
        /** The chunk. */
        value?: Uint8Array | undefined;
      }>;
      /** Ends the stream and a pending read. */
      cancel(): Promise<void>;
      /** Unlocks the stream. */
      releaseLock(): void;
    };
  } | null;
  /** The stream of bytes to the module, while the port is open. */
  readonly writable: {
    /** Locks the stream. */
    getWriter(): {
      /** Sends bytes. */
      write(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
      /** Unlocks the stream. */
      releaseLock(): void;
    };
  } | null;
  /** Opens the port. */
  open(options: {
    /** The speed of the line. */
    baudRate: number;
    /** How many bytes the browser holds each way. */
    bufferSize?: number;
  }): Promise<void>;
  /** Closes the port. Both streams must be unlocked. */
  close(): Promise<void>;
}
