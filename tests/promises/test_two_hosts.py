"""An amplifier and an engine on two hosts: network namespaces, joined only to each other.

The configuration and the firewall rule are those of the manual.
"""

import os
import re
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import soundfile

from emgvoice.app.simulator.demo_speaker import PROFILE, SIGNAL
from support.signals import rms, until
from support.whole_path import EMGVOICE, running

MANUAL = (Path(__file__).parents[2] / "docs/privacy.md").read_text(encoding="utf-8")
AMPLIFIER, ENGINE = "192.168.1.20", "192.168.1.10"


def block(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture(scope="module")
def hosts():
    """For each, the words that run a command on it. The amplifier's is sending."""
    alone = ["unshare", "-rnu"]
    if not shutil.which("ip") or subprocess.run([*alone, "true"], capture_output=True).returncode:
        pytest.skip("this machine lacks iproute2, or allows no network namespaces")
    with ExitStack() as stack:

        def host(within, name):
            script = f"hostname {name} && ip link set lo up && echo && exec sleep 999"
            holder = stack.enter_context(
                running([*within, "sh", "-c", script], stdout=subprocess.PIPE)
            )
            holder.stdout.readline()
            return holder.pid, [
                "nsenter",
                f"-t{holder.pid}",
                "-U",
                "-n",
                "-u",
                "--preserve-credentials",
            ]

        _, engine = host(alone, "engine")
        pid, amplifier = host([*engine, "unshare", "-nu"], "amplifier")
        subprocess.run(
            [*engine, *f"ip link add e0 type veth peer name a0 netns {pid}".split()], check=True
        )
        for on, link, address in ((engine, "e0", ENGINE), (amplifier, "a0", AMPLIFIER)):
            script = f"ip address add {address}/24 dev {link} && ip link set {link} up"
            subprocess.run([*on, "sh", "-c", script], check=True)
        replay = [*amplifier, *EMGVOICE, "replay", SIGNAL, "--name", "amp", "--loop"]
        stack.enter_context(running(replay, stderr=subprocess.PIPE)).stderr.readline()
        yield engine, amplifier


@pytest.fixture
def opted_in(tmp_path):
    (tmp_path / "lsl.cfg").write_text(block("ini"))
    return os.environ | {"LSLAPICFG": str(tmp_path / "lsl.cfg")}


def visible(on, environment=None):
    script = "from emgvoice.drivers.lsl.discovery import signal_names; print(*signal_names(1.5))"
    return subprocess.check_output([*on, EMGVOICE[0], "-c", script], env=environment).split()


def test_another_hosts_stream_is_found_only_after_opting_in(hosts, opted_in):
    assert (visible(hosts[0]), visible(hosts[0], opted_in)) == ([], [b"amp"])


def test_the_engine_speaks_from_another_host_and_outlasts_a_pulled_cable(hosts, opted_in, tmp_path):
    (engine, amplifier), out, said = hosts, tmp_path / "a.wav", tmp_path / "said"
    speak = [*engine, *EMGVOICE, "speak", "--source", "lsl:amp", "--profile", PROFILE, "--out", out]

    def speaks():
        size = out.stat().st_size if out.exists() else 0
        until(lambda: out.exists() and out.stat().st_size > size + 64_000, 60)
        return rms(soundfile.read(out)[0][-32_000:]) > 0.01

    with said.open("w") as file, running(speak, env=opted_in, stderr=file):
        assert speaks()
        for state, news in (("down", "Signal lost"), ("up", "is back")):
            subprocess.run([*amplifier, "ip", "link", "set", "a0", state], check=True)
            until(lambda news=news: news in said.read_text())
        assert speaks()


def test_the_firewall_rule_shuts_others_out_and_not_its_own_host(hosts, opted_in):
    if not shutil.which("nft"):
        pytest.skip("nftables is not installed")
    engine, amplifier = hosts
    connect = [*engine, EMGVOICE[0], "-c"]
    connect.append(f"import socket; socket.create_connection(('{AMPLIFIER}', 16572), 1)")
    assert subprocess.run(connect).returncode == 0
    if subprocess.run([*amplifier, "nft", "add table inet probe"], capture_output=True).returncode:
        pytest.skip("this kernel has no nftables")
    subprocess.run([*amplifier, "nft", "-f", "-"], input=block("nft"), text=True, check=True)
    try:
        assert b"timed out" in subprocess.run(connect, capture_output=True).stderr
        assert (visible(engine, opted_in), visible(amplifier)) == ([], [b"amp"])
    finally:
        subprocess.run([*amplifier, "nft", "flush ruleset"], check=True)
