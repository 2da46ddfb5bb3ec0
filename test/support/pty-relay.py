"""Makes a pseudo-terminal, links it at argv[1], and relays its far end until standard input closes.

Standard input goes to the port as it is. What the port's user writes goes to standard output, each chunk after
its baud rate and its length. An empty chunk says that the port is ready.
"""
import fcntl
import os
import select
import struct
import sys
import termios
import tty

TCGETS2 = 0x802C542A


def baud_rate(port):
    if sys.platform != "linux":
        return termios.tcgetattr(port)[5]
    # Only this call shows speeds outside the classic table, such as 28800.
    return struct.unpack_from("I", fcntl.ioctl(port, TCGETS2, bytes(44)), 40)[0]


def report(chunk):
    sys.stdout.buffer.write(struct.pack(">IH", baud_rate(near), len(chunk)) + chunk)
    sys.stdout.buffer.flush()


# The near end stays open here, or the far end would fail between two users of the port.
far, near = os.openpty()
tty.setraw(near)
os.set_blocking(far, False)
os.symlink(os.ttyname(near), sys.argv[1])
try:
    report(b"")
    unsent = b""
    while True:
        readable, writable, _ = select.select([0, far], [far] if unsent else [], [])
        if writable:
            unsent = unsent[os.write(far, unsent):]
        if far in readable:
            report(os.read(far, 4096))
        if 0 in readable:
            chunk = os.read(0, 65536)
            if not chunk:
                break
            unsent += chunk
finally:
    os.unlink(sys.argv[1])
