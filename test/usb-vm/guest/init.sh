#!/bin/busybox sh
# The guest's first process.
export PATH=/bin NO_COLOR=1
/bin/busybox --install -s /bin
mkdir -p /dev /proc /sys /tmp
mount -t devtmpfs none /dev
mount -t proc none /proc
mount -t sysfs none /sys
for module in /modules/*; do insmod "$module"; done
mount -t configfs none /sys/kernel/config

cd /app && node checks.mjs
echo "checks ended with status $?"
reboot -f
