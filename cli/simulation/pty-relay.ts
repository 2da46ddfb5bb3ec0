/**
 * Node cannot make a pseudo-terminal, so this Python does, and relays its far end until standard input closes.
 *
 * Standard input goes to the port as it is. Standard output has the port's path on its first line. Each other line is
 * the baud rate, a space, and in hex what the port's user wrote.
 */
export const PTY_RELAY = `
import fcntl, os, select, struct, sys, termios, tty

TCGETS2 = 0x802C542A

def baud_rate():
    if sys.platform != "linux":
        return termios.tcgetattr(near)[5]
    # Only this call shows speeds outside the classic table, such as 28800.
    return struct.unpack_from("I", fcntl.ioctl(near, TCGETS2, bytes(44)), 40)[0]

# The near end stays open here, or the far end would fail between two users of the port.
far, near = os.openpty()
tty.setraw(near)
# A user who sets no speed gets the module's factory one.
settings = termios.tcgetattr(near)
settings[4] = settings[5] = termios.B57600
termios.tcsetattr(near, termios.TCSANOW, settings)
os.set_blocking(far, False)

print(os.ttyname(near), flush=True)
unsent = b""
while True:
    readable, writable, _ = select.select([0, far], [far] if unsent else [], [])
    if writable:
        unsent = unsent[os.write(far, unsent):]
    if far in readable:
        print(baud_rate(), os.read(far, 4096).hex(), flush=True)
    if 0 in readable:
        chunk = os.read(0, 65536)
        if not chunk:
            break
        unsent += chunk
`;
