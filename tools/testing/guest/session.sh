# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154 # run sets the variables
# Process 1 in the guest: prepares it, runs the command, and leaves the evidence in $OUT.

prepare_files() {
	mkdir -p /dev/pts /dev/shm /run/netns
	ln -s /proc/self/fd /dev/fd
	ln -s fd/0 /dev/stdin
	ln -s fd/1 /dev/stdout
	ln -s fd/2 /dev/stderr
	busybox mount -t devpts pts /dev/pts
	busybox mount -t tmpfs shm /dev/shm
	busybox mount -t tmpfs netns /run/netns
	busybox mount -t debugfs debug /sys/kernel/debug
	busybox mount -t tracefs trace /sys/kernel/tracing
}

# Each CPU changes to high resolution at a tick of its own, so a late one gets a second to do it.
has_precise_timers() {
	local tries

	for ((tries = 0; tries < 10; tries++)); do
		[[ $(</proc/timer_list) =~ \.hres_active\ *:\ 0 ]] || return 0
		busybox sleep 0.1
	done
	return 1
}

# The debug kernel has all of these built in.
load_drivers() {
	[[ -d $kernel_dir/root ]] || return 0
	mkdir -p /lib/modules
	busybox mount --bind "$kernel_dir/root/lib/modules" /lib/modules
	modprobe -a can_raw vcan kvaser_pci virtio_blk erofs
}

mount_python() {
	local python=("$venv"/lib/python3.*)

	mkdir /run/python
	busybox mount -r -t erofs /dev/vda /run/python
	# The disk's standard library is the host's, in part machine code.
	[[ $CANOPEN_KERNEL == arm64 ]] ||
		busybox mount --bind /run/python/stdlib "/usr/lib/${python[0]##*/}"
	busybox mount --bind /run/python/site-packages "${python[0]}/site-packages"
}

# An object counts as leaked once it is 5 s old and two scans have found it unchanged.
find_leaks() {
	local kmemleak=/sys/kernel/debug/kmemleak

	[[ ! -d /sys/module/canopen ]] || rmmod canopen || return
	[[ -e $kmemleak ]] || return 0
	echo scan >$kmemleak || return
	sleep 5
	echo scan >$kmemleak || return
	[[ $(<$kmemleak) ]] || return 0
	# Back at the same address, the module gives names to the stack traces.
	[[ ! -e $CANOPEN_MODULE ]] || insmod "$CANOPEN_MODULE"
	cat $kmemleak >"$OUT/leaks.log"
}

run_command() {
	cd "$directory" || return
	if [[ $interactive ]]; then
		stty -F $terminal rows "${size% *}" cols "${size#* }"
		setsid --ctty --wait "${command[@]}" <>$terminal >&0 2>&0
	else
		stty -F $terminal -onlcr
		"${command[@]}" </dev/null >$terminal 2>&1
	fi
}

terminal=/dev/ttyS1
[[ $CANOPEN_KERNEL != arm64 ]] || terminal=/dev/ttyS0
if ! has_precise_timers; then
	: >"$OUT/coarse-timers"
	busybox reboot -f
fi
prepare_files
load_drivers
mount_python
run_command
status=$?
# Setting a terminal's mode waits until its output has left.
stty -F $terminal onlcr
if [[ $leak_check ]] && ! find_leaks; then
	echo "the module could not be removed, or kmemleak did not run" >"$OUT/leaks.log"
fi
dmesg >"$OUT/dmesg.log"
echo $status >"$OUT/status"
busybox reboot -f
