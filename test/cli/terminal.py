"""Runs a command on a terminal, and acts when a cue appears there: argv is CUE ACTION COMMAND...

The action is text to type, or "hang up". What the terminal shows goes to standard output.
"""
import os
import pty
import sys

cue, action, *command = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.execv(command[0], command)

shown = b""
try:
    while chunk := os.read(terminal, 4096):
        shown += chunk
        if cue and cue.encode() in shown:
            cue = None
            if action == "hang up":
                os.close(terminal)
            else:
                os.write(terminal, action.encode())
except OSError:
    pass  # This is how a terminal ends on Linux.
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
