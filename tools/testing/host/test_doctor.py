# SPDX-License-Identifier: GPL-2.0
"""canopen doctor on made-up machines. Their paths and names follow the drivers' sources."""

import json
import os
import re
import shlex
import subprocess
from dataclasses import dataclass

import pytest
from axis import SANITIZE
from dictionary import BUILD, TOP

NODE, LOOP, FIRST_INTERRUPT = 300, 900, 100
KERNEL_THREAD = 0x00200000
SPI = "platform/soc/fe204000.spi/spi_master/spi0/spi0.0"
XHCI = "pci0000:00/0000:00:14.0"

# The driver's bus, its device, and the interrupt threads that serve it.
DRIVERS = {
    "flexcan": ("platform", "platform/2090000.can", ["irq/31-can0"]),
    "rcar_canfd": ("platform", "platform/e66c0000.can", ["irq/8-canfd.g_recc"]),
    "mcp251x": ("spi", SPI, ["irq/66-spi0.0", "irq/29-fe204000.spi"]),
    "mcp251xfd": ("spi", SPI, ["irq/66-spi0.0", "irq/29-fe204000.spi"]),
    "hi3110": ("spi", SPI, ["irq/66-hi3110", "irq/29-fe204000.spi"]),
    "tcan4x5x": ("spi", SPI, ["irq/66-can0", "irq/29-fe204000.spi"]),
    "gs_usb": ("usb", f"{XHCI}/usb1/1-2/1-2.4/1-2.4:1.0", ["irq/125-xhci_hcd"]),
    "peak_usb": ("usb", "platform/1c1b000.usb/usb2/2-1/2-1:1.0", ["irq/40-ehci_hcd:usb2"]),
    "kvaser_pci": ("pci", "pci0000:00/0000:00:04.0", ["irq/11-can0", "irq/11-s-can0"]),
    "slcan": ("tty", None, []),
}
STRANGERS = [
    "irq/32-can01",
    "irq/33-vcan0",
    "irq/67-spi0.1",
    "irq/68-spi0x0",
    "irq/12-eth0",
    "irq/126-xhci_hcd",
    "irq/41-ehci_hcd:usb21",
    "canopen/70",
    "spi1",
]


@dataclass
class Thread:
    name: str
    priority: int = 0
    cpus: str = "0-3"
    process: int = 0  # 0 in the kernel


class Machine:
    """Four CPUs and PREEMPT_RT. Every thread is as it starts, and the loop has priority 60."""

    def __init__(self, rig, root, driver, link="canopen0", can="can0"):
        self.rig, self.root, self.link, self.can = rig, root, link, can
        self.qdisc, self.restart_ms, self.flags = "pfifo_fast", 100, {"up", "controller", driver}
        self.write("proc/sys/kernel/version", "#1 SMP PREEMPT_RT Debian")
        self.write("sys/devices/system/cpu/online", "0-3")
        self.write("sys/devices/virtual/workqueue/cpumask", "f")
        self.write(f"sys/class/net/{can}/tx_queue_len", "10")
        self.write(f"sys/devices/{XHCI}/msi_irqs/125", "msi")
        bus, device, interrupts = DRIVERS[driver]
        if device:
            self.point(f"sys/devices/{device}/driver", f"../bus/{bus}/drivers/{driver}")
            self.point(f"sys/devices/{device}/subsystem", f"../bus/{bus}")
            self.point(f"sys/class/net/{can}/device", root / "sys/devices" / device)
        names = enumerate(interrupts + STRANGERS, FIRST_INTERRUPT)
        self.threads = {number: Thread(name, 50) for number, name in names}
        self.threads |= {200: Thread("spi0"), NODE: Thread("canopen/7", 50)}
        self.threads[LOOP] = Thread("my-drive", 60, process=LOOP)
        self.point(f"proc/{LOOP}/fd/3", f"/dev/{link}")

    def write(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text + "\n")

    def point(self, path, target):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).symlink_to(target)

    def run(self, *flags):
        for number, thread in self.threads.items():
            # proc(5): field 9 is the flags, 40 the real-time priority and 41 the policy.
            fields = dict.fromkeys(range(4, 53), 0)
            fields[9] = 0x40 if thread.process else KERNEL_THREAD | 0x40
            fields[40] = thread.priority % 100
            fields[41] = 6 if thread.priority == 100 else int(thread.priority > 0)
            folder = f"proc/{thread.process or number}/task/{number}"
            numbers = " ".join(map(str, fields.values()))
            self.write(f"{folder}/stat", f"{number} ({thread.name}) S {numbers}")
            self.write(f"{folder}/status", f"Name:\tx\nCpus_allowed_list:\t{thread.cpus}\nMems:\t1")
        words = self.link, self.can, self.qdisc, str(self.restart_ms)
        command = [self.rig, self.root, *words, ",".join([*self.flags, *flags])]
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.stderr == ""
        return result

    def examine(self):
        result = self.run("json")
        report = json.loads(result.stdout)
        assert result.returncode == (not report["ok"]) == bool(kinds(report, "warning"))
        return report

    def obey(self):
        """Do what each of the doctor's commands would."""
        for command in commands(self.examine()):
            match shlex.split(command):
                case ["chrt", "-f", "-p", priority, number]:
                    self.threads[int(number)].priority = int(priority)
                case ["taskset", "-pc", cpus, number]:
                    self.threads[int(number)].cpus = cpus
                case ["canopen", "set", self.link, "priority", priority]:
                    self.threads[NODE].priority = int(priority)
                case ["canopen", "set", self.link, "cpu", cpu]:
                    self.threads[NODE].cpus = cpu
                case ["echo", text, ">", path, *_]:
                    self.write(path[1:], text)
                case _:
                    raise AssertionError(command)


def kinds(report, severity):
    return {found["kind"] for found in report["findings"] if found["severity"] == severity}


def commands(report):
    return [command for found in report["findings"] for command in found["commands"]]


def names(report, role):
    return [thread["name"] for thread in report["threads"] if thread["role"] == role]


@pytest.fixture(scope="module")
def doctor_rig(tmp_path_factory):
    program = tmp_path_factory.mktemp("doctor") / "doctor-rig"
    sources = [path for path in TOP.glob("userspace/cli/doctor/*.c") if path.stem != "command"]
    command = [os.environ.get("CC", "gcc"), "-D_GNU_SOURCE", *SANITIZE, "-o", program]
    command += ["-Iuapi", "-Iuserspace/lib/include", "tools/testing/host/doctor-rig.c", *sources]
    command += [BUILD / "obj/common.a", BUILD / "lib/libcanopen.a"]
    subprocess.run([*command, "-ljson-c", "-lmnl", "-lexpat", "-lm"], cwd=TOP, check=True)
    return program


@pytest.fixture
def make_machine(doctor_rig, tmp_path):
    return lambda driver, **names: Machine(doctor_rig, tmp_path, driver, **names)


@pytest.fixture
def tuned(make_machine):
    machine = make_machine("flexcan")
    machine.obey()
    return machine


@pytest.mark.parametrize("driver", DRIVERS)
def test_it_finds_each_drivers_threads_and_no_others(make_machine, driver):
    bus, _, interrupts = DRIVERS[driver]
    report = make_machine(driver).examine()
    assert (report["driver"], report["bus"]) == (driver, bus)
    assert names(report, "interrupt") == interrupts
    assert names(report, "spi") == (["spi0"] if bus == "spi" else [])
    assert names(report, "node") == ["canopen/7"]
    assert names(report, "application") == ["my-drive"]


@pytest.mark.parametrize("cpus", ["0-3", "0", "1,3"])
@pytest.mark.parametrize("driver", DRIVERS)
def test_its_commands_leave_nothing_to_change(make_machine, driver, cpus):
    machine = make_machine(driver)
    machine.threads[LOOP].cpus = cpus
    assert "priority" in kinds(machine.examine(), "warning")
    machine.obey()
    assert machine.examine()["ok"]
    assert machine.run().stdout.endswith("Nothing needs to change.\n")


@pytest.mark.parametrize("driver", DRIVERS)
def test_one_cpu_for_all_starves_only_drivers_with_workers(make_machine, driver):
    machine = make_machine(driver)
    for thread in machine.threads.values():
        thread.cpus, thread.priority = "1", 60 if thread.process else 80
    starves = driver in ("mcp251x", "hi3110", "tcan4x5x", "slcan")
    assert kinds(machine.examine(), "warning") == ({"starved-worker"} if starves else set())
    machine.obey()
    assert machine.threads[LOOP].cpus == "1"
    assert (machine.threads[NODE].cpus == "0") == (driver in ("mcp251x", "hi3110", "slcan"))
    mask = (machine.root / "sys/devices/virtual/workqueue/cpumask").read_text()
    assert mask == ("d\n" if driver in ("tcan4x5x", "slcan") else "f\n")


def test_a_machine_with_one_cpu_gets_no_impossible_advice(make_machine):
    machine = make_machine("mcp251x")
    machine.write("sys/devices/system/cpu/online", "0")
    machine.obey()
    report = machine.examine()
    assert (kinds(report, "warning"), commands(report)) == ({"starved-worker"}, [])


def test_a_mask_of_many_cpus_has_groups(make_machine):
    machine = make_machine("tcan4x5x")
    machine.write("sys/devices/system/cpu/online", "0-35")
    machine.write("sys/devices/virtual/workqueue/cpumask", "2,00000000")
    machine.threads[LOOP].cpus = "33"
    assert "echo d,ffffffff > /sys/devices/virtual/workqueue/cpumask" in commands(machine.examine())
    machine.threads[LOOP].cpus = "32"
    assert machine.examine()["ok"]


def test_the_ranking_is_that_of_the_manual(tuned):
    assert [tuned.threads[at].priority for at in (FIRST_INTERRUPT, NODE, LOOP)] == [80, 70, 60]


@pytest.mark.parametrize("priority", [70, 95, 99, 100])
def test_a_loop_that_is_as_high_or_leaves_no_room(tuned, priority):
    tuned.threads[LOOP].priority = priority
    assert kinds(tuned.examine(), "warning") == {"priority"}
    tuned.obey()
    assert tuned.examine()["ok"] and tuned.threads[FIRST_INTERRUPT].priority <= 99


def test_a_loop_on_another_cpu_may_be_higher(tuned):
    tuned.threads[LOOP] = Thread("my-drive", 90, "3", LOOP)
    tuned.threads[NODE].cpus = tuned.threads[FIRST_INTERRUPT].cpus = "0-2"
    assert tuned.examine()["findings"] == []


@pytest.mark.parametrize("driver, raised", [("mcp251xfd", True), ("mcp251x", False)])
def test_the_spi_thread_counts_if_it_loads_the_frames(make_machine, driver, raised):
    machine = make_machine(driver)
    machine.threads[LOOP].priority = 0
    assert commands(machine.examine()) == (["chrt -f -p 50 200"] if raised else [])


def test_applications_agents_and_other_programs(tuned):
    tuned.threads[LOOP].priority = 0
    assert kinds(tuned.examine(), "note") == {"application-priority"}
    tuned.threads[901] = Thread("a) R 1 (b", 60, process=LOOP)
    tuned.threads[950] = Thread("canopen-node", process=950)
    tuned.threads[960] = Thread("audio", 88, process=960)
    tuned.point("proc/950/fd/4", "/dev/canopen0")
    tuned.point("proc/960/fd/4", "/dev/canopen01")
    report = tuned.examine()
    assert (names(report, "application"), names(report, "other")) == (["a) R 1 (b"], ["audio"])
    assert report["ok"] and kinds(report, "note") == {"other-thread"}


def test_the_queue(tuned):
    tuned.qdisc = "fq_codel"
    tuned.write("sys/class/net/can0/tx_queue_len", "1000")
    assert commands(tuned.examine()) == [
        "tc qdisc replace dev can0 root pfifo_fast",
        "ip link set dev can0 txqueuelen 10",
    ]


@pytest.mark.parametrize("driver", DRIVERS)
def test_restart_ms_is_advised_where_it_is_taken(make_machine, driver):
    machine = make_machine(driver)
    machine.restart_ms = 0
    report, refused = machine.examine(), driver in ("gs_usb", "slcan")
    assert ("cannot-restart" in kinds(report, "note")) == refused
    assert commands(report)[-1].endswith("restart-ms 100") != refused


def test_it_says_what_it_cannot_see(tuned):
    tuned.threads[FIRST_INTERRUPT].name = "kworker/0:1"
    assert kinds(tuned.examine(), "note") == {"unseen"}
    tuned.write("proc/sys/kernel/version", "#1 SMP PREEMPT_DYNAMIC")
    tuned.flags.remove("up")
    report = tuned.examine()
    assert kinds(report, "note") == {"not-preempt-rt"}
    assert kinds(report, "warning") == {"interface-down"}


@pytest.mark.parametrize("text", ["", "5", "5 (a", "5 )a(", "5 (a)", "5 (a) S 1 2"])
def test_a_thread_that_ends_meanwhile_is_left_out(tuned, text):
    tuned.write("proc/5/task/5/stat", text)
    (tuned.root / "proc/6").mkdir()
    assert tuned.examine()["findings"] == []


def test_names_stay_text(make_machine):
    machine = make_machine("flexcan", link="a';$(id)", can="`id`*")
    machine.qdisc = "sfq"
    machine.threads[LOOP].name = "\x1b[2J\n"
    report = machine.examine()
    assert names(report, "interrupt") == []
    assert commands(report) == [
        "tc qdisc replace dev '`id`*' root pfifo_fast",
        r"canopen set 'a'\'';$(id)' priority 70",
    ]
    assert machine.run().stdout.replace("\n", "").isprintable()


def test_the_manual_has_each_kind_of_finding_and_each_known_driver():
    folder, manual = TOP / "userspace/cli/doctor", TOP / "Documentation"
    found = re.findall(r'(?:NOTE|WARNING), "([a-z-]+)"', (folder / "advice.c").read_text())
    drivers = re.findall(r'\t{ "(\w+)", ', (folder / "driver.c").read_text())
    assert found and drivers
    assert [
        kind for kind in found if f"``{kind}``" not in (manual / "tuning.rst").read_text()
    ] == []
    assert [
        one for one in drivers if f"``{one}``" not in (manual / "drivers.rst").read_text()
    ] == []
