# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A user's first day in a clean Debian guest that has only the packages, in /mnt.
# Each step leaves NAME.log there, and NAME.passed if no command of it failed.
export LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive
examples=/usr/share/doc/libcanopen-dev/examples
packages=(canopen-dkms canopen-tools libcanopen1 libcanopen-dev python3-canopen-device)
bus=/run/bus.log

step() {
	(set -ex; "$1") >"/mnt/$1.log" 2>&1
	# shellcheck disable=SC2181 # as a condition, the step would run without -e
	(($? == 0)) && touch "/mnt/$1.passed"
}

keep_logs() {
	journalctl -b >"/mnt/journal-$1.txt"
	cp $bus "/mnt/bus-$1.txt"
}

fails() {
	! "$@"
}

eventually() {
	local deadline=$((SECONDS + 300))

	until "$@"; do
		((SECONDS < deadline)) || return 1
		sleep 1
	done
}

start_master() {
	ip link set can1 up type can bitrate 250000
	candump -L can1 >$bus &
	eventually grep -q '^ *can1 ' /proc/net/can/rcvlist_all
}

# asks REQUEST REPLY: the master sends one frame and gets the other.
asks() {
	local seen

	seen=$(wc -l <$bus)
	cansend can1 "$1"
	# shellcheck disable=SC2016 # for awk
	eventually awk -v reply="$2" "NR > $seen"' && $3 == reply { ok = 1 } END { exit !ok }' $bus
}

packages_install() {
	fails modinfo canopen
	apt-get install -y /mnt/*.deb
}

dkms_builds_the_module() {
	dkms status canopen | grep "$(uname -r).*installed"
	modinfo -n canopen | grep /updates/dkms/
}

ip_loads_the_module() {
	test ! -d /sys/module/canopen
	ip link add link can0 name first type canopen node-id 9
	ip -d link show first | grep 'node-id 9'
	ip link delete first
	rmmod canopen
}

configured_nodes_answer() {
	printf '%s\n' 'interface = can0' 'bitrate = 250000' 'node-id = 5' \
		"dictionary = $examples/drive.eds" >/etc/canopen/axis.conf
	sed -e s/500000/250000/ -e 's/id = 5/id = 6/' /usr/share/canopen/example.conf \
		>/etc/canopen/plain.conf
	systemctl enable --now canopen@axis canopen@plain
	asks 605#4000100000000000 585#4300100092010200
	asks 606#4017100000000000 586#4B17100000000000
}

master_stores_a_parameter() {
	asks 606#2B17100039300000 586#6017100000000000
	asks 606#2310100173617665 586#6010100100000000
	canopen stored /var/lib/canopen/plain | grep '^1017.*12345'
}

node_outlives_an_agent_killed_for_memory() {
	local main agent

	main=$(systemctl show -P MainPID canopen@plain)
	agent=$(xargs <"/proc/$main/task/$main/children")
	echo 1000 >"/proc/$agent/oom_score_adj"
	echo f >/proc/sysrq-trigger
	eventually test ! -e "/proc/$agent"
	eventually sh -c "journalctl -u canopen@plain | grep 'starting it again'"
	eventually canopen write plain 1010:01 save
	test "$(systemctl show -P MainPID canopen@plain)" = "$main"
}

bad_file_fails_with_its_line() {
	printf '%s\n' 'interface = can0' 'node-id = 500' >/etc/canopen/bad.conf
	fails systemctl start canopen@bad
	systemctl is-failed canopen@bad
	eventually sh -c "journalctl -u canopen@bad | grep 'bad.conf:2: error: node-id must be'"
}

nodes_are_back_after_a_reboot() {
	systemctl is-active canopen@axis
	systemctl is-active canopen@plain
	asks 605#4000100000000000 585#4300100092010200
	asks 606#4017100000000000 586#4B17100039300000
}

example_runs_for_the_group_alone() {
	useradd --create-home --groups canopen member
	useradd stranger
	cd /home/member
	# shellcheck disable=SC2046 # the flags are words
	runuser -u member -- gcc -o drive $examples/drive.c $(pkg-config --cflags --libs libcanopen)
	install drive /tmp/drive
	runuser -u stranger -- /tmp/drive /dev/axis 2>&1 | grep -i permission

	asks 605#237A600078563412 585#607A600000000000
	runuser -u member -- ./drive /dev/axis &
	cansend can1 000#0105
	eventually follows
	asks 605#4064600000000000 585#4364600078563412
	kill $!
	wait $! || true
}

follows() {
	cansend can1 080#
	[[ $(runuser -u member -- canopen read axis 6064) == $((0x12345678)) ]]
}

# The unit is the manual's.
node_and_application_return_with_the_adapter() {
	local adapter before

	cp /home/member/drive /usr/local/bin/my-drive
	cp /mnt/my-drive.service /etc/systemd/system
	systemctl enable --now my-drive
	eventually armed
	before=$(systemctl show -P MainPID my-drive)
	adapter=$(basename "$(realpath /sys/class/net/can0/device)")
	echo "$adapter" >/sys/bus/pci/drivers/kvaser_pci/unbind
	test ! -e /dev/axis
	echo "$adapter" >/sys/bus/pci/drivers/kvaser_pci/bind
	eventually armed
	eventually systemctl is-active canopen@plain
	test "$(systemctl show -P MainPID my-drive)" != "$before"
}

armed() {
	canopen show axis | grep 'watchdog *armed'
}

python_package_reads_a_node() {
	runuser -u member -- python3 -c '
import canopen_device
with canopen_device.Device("/dev/plain") as node:
    assert node[0x1017] == 12345'
}

purge_leaves_the_stored_parameters() {
	sha256sum /var/lib/canopen/plain/parameters /etc/canopen/plain.conf >/run/sums
	apt-get purge -y "${packages[@]}"
	sha256sum --check /run/sums
	test ! -e /sys/class/net/plain
	test ! -e /usr/bin/canopen
	fails modinfo canopen
}

if [[ ! -e /var/tmp/rebooted ]]; then
	step packages_install || exit
	step dkms_builds_the_module
	step ip_loads_the_module
	start_master
	step configured_nodes_answer
	step master_stores_a_parameter
	step node_outlives_an_agent_killed_for_memory
	step bad_file_fails_with_its_line
	keep_logs 1
	touch /var/tmp/rebooted /mnt/rebooting
	systemctl reboot
	sleep infinity
fi
start_master
step nodes_are_back_after_a_reboot
step example_runs_for_the_group_alone
step node_and_application_return_with_the_adapter
step python_package_reads_a_node
step purge_leaves_the_stored_parameters
keep_logs 2
