#!/bin/bash
# Stands in for `systemctl enable --now r301t`. It starts the unit's command as the unit's user, and as late as a slow board.
unit=/etc/systemd/system/r301t.service
setting() { sed -n "s/^$1=//p" $unit; }
user=$(setting User) state=/var/lib/$(setting StateDirectory)
install -d -o "$user" -g "$user" -m "$(setting StateDirectoryMode)" "$state"
mapfile -t variables < <(setting Environment && cat "$(setting EnvironmentFile)")
(
  sleep 3
  cd /
  exec setpriv --reuid "$user" --regid "$user" --init-groups --no-new-privs \
    env -i "${variables[@]}" STATE_DIRECTORY="$state" /bin/sh -c "exec $(setting ExecStart)"
) </dev/null >/run/journal 2>&1 &
