"""`gateway` and `serve`: Takt against CANopen for Python, a second Takt, a DeviceNet scanner and the example hosts."""

import functools
import io
import os
import struct
import subprocess
import time
import urllib.error

import can
import canopen
import pytest

from can_hub import Hub
from support import PATIENCE, PATIENT, ROOT, eventually, project, save, takt

SLAVES = """
[[asi.slave]]
name = "sensor"
address = "1"
profile = "S-0.0"
[[asi.slave]]
name = "valve"
address = "2"
profile = "S-7.0"
[[asi.slave]]
name = "level"
address = "7"
profile = "S-7.3.D"
"""
IDLE = "PROGRAM Main END_PROGRAM"
SIMULATED = "TEST 'tests use the simulated line' WAIT(T#1s); ASSERT_EQ(SIM_OUTPUTS('belt'), 1); END_TEST"
WANTS_THE_VALVE = "PROGRAM Main valve.out0 := TRUE; END_PROGRAM"


@pytest.fixture
def hub():
    hub = Hub(2)
    yield hub
    hub.close()


def master(key, table):
    return f"[[asi]]\nladdr = 256\n{key} = {{ {table} }}\n"


def pf_canopen(key, path, more=""):
    return master(key, f'kind = "pf-canopen", bus = "slcan:{path}", node = 2{more}')


def example(name):
    folder = ROOT / "examples" / name
    files = {str(file.relative_to(folder)): file.read_text() for file in [*folder.glob("s*/*"), folder / "takt.toml"]}
    return files | {"takt.toml": files["takt.toml"].replace("[plc]\n", PATIENT)}


def device(plc, name):
    return next(found for line in plc.api("asi") for found in line["devices"] if found["name"] == name)


def simulate(plc, action, slave, **more):
    plc.api("simulate", {"action": action, "slave": slave, **more})


def test_canopen_for_python_works_the_gateway_by_its_eds(run, hub):
    plc = run(project(pf_canopen("serve", hub.paths[0]) + SLAVES, WANTS_THE_VALVE))
    sheet = io.StringIO(takt("eds", plc.folder / "project").stdout)
    sheet.name = "gateway.eds"
    network = canopen.Network()
    with network.connect(interface="slcan", channel=hub.paths[1], bitrate=125_000, sleep_after_open=0):
        node = network.add_node(2, sheet)
        node.sdo.RESPONSE_TIMEOUT, node.sdo.MAX_RETRIES = 3, 10
        assert node.sdo["Manufacturer device name"].raw == "Takt AS-i/CANopen gateway"
        for entry in node.object_dictionary.values():
            for variable in entry.values() if hasattr(entry, "values") else [entry]:
                if variable.default is not None and variable.index & 0xFF < 0x20:
                    value = variable.decode_raw(node.sdo.upload(variable.index, variable.subindex))
                    assert value == variable.default, f"{variable.index:X} {variable.subindex}"
        node.tpdo.read(from_od=True)
        node.rpdo.read(from_od=True)
        assert (len(node.tpdo), len(node.rpdo)) == (35, 35)
        level = node.tpdo[11]
        level.cob_id, level.enabled = 0x190, True
        node.sdo[0x180A][1].raw = level.cob_id
        level.subscribe()
        node.sdo["Producer heartbeat time"].raw = 50
        assert node.nmt.wait_for_heartbeat(PATIENCE) == "PRE-OPERATIONAL"
        node.nmt.state = "OPERATIONAL"

        simulate(plc, "set_inputs", "sensor", bits=5)
        simulate(plc, "set_analog", "level", channel=1, value=0x1234)
        eventually(lambda: (node.tpdo[1][0].raw, bytes(level.data[:2])), (0x85, b"\x12\x34"))
        node.rpdo[1][0].raw = 0xC000
        node.rpdo[1].transmit()
        eventually(lambda: device(plc, "valve")["outputs"], 0xC)

        node.sdo["Mailbox write"].raw = bytes([0x02, 0x80, 2, 6]).ljust(36, b"\0")
        eventually(lambda: node.sdo["Mailbox read"].raw[:3], bytes([0x02, 0x80, 6]))
        assert device(plc, "valve")["parameter"] == 6
        simulate(plc, "periphery_fault", "sensor", on=True)
        eventually(lambda: [error.code for error in node.emcy.active], [0x1000])

        plc.command("stop")
        eventually(lambda: device(plc, "valve")["outputs"], 0)
        plc.command("start")
        eventually(lambda: device(plc, "valve")["outputs"], 0xC)
        node.nmt.state = "PRE-OPERATIONAL"
        eventually(lambda: device(plc, "valve")["outputs"], 0)


def test_the_conveyor_runs_through_a_gateway_and_recovers_from_a_cut_link(run, hub):
    conveyor = example("conveyor")

    def with_table(text):
        return conveyor["takt.toml"].replace("[[asi]]\nladdr = 256\n", text)

    far = with_table(pf_canopen("serve", hub.paths[0])).replace("diagnostic_interrupt = true", "")
    machine = run({"takt.toml": far, "sim/plant.st": conveyor["sim/plant.st"], "main.st": IDLE}, "machine")
    plc = run(conveyor | {"takt.toml": with_table(pf_canopen("gateway", hub.paths[1], ', timeout = "2s"'))})
    assert takt("test", save(plc.folder / "project", {"tests/t.st": SIMULATED})).returncode == 0

    def sorts_more_than(tall, short):
        def counted():
            if plc.get("Sorting.running") == "FALSE":
                machine.set("Plant.press_acknowledge", "TRUE")
                time.sleep(0.3)
                machine.set("Plant.press_start", "TRUE")
                time.sleep(0.3)
            return int(plc.get("Counts.tall")) > tall and int(plc.get("Counts.short")) > short

        eventually(counted)

    sorts_more_than(0, 0)
    assert (plc.get("Counts.bus_faults"), plc.api("asi")[0]["simulated"]) == ("0", False)
    with pytest.raises(urllib.error.HTTPError, match="400"):
        simulate(plc, "unplug", "belt")

    hub.cut = True
    eventually(lambda: plc.get("Counts.bus_faults", "belt.ok", "pusher.inputs"), ["1", "FALSE", "0"])
    eventually(lambda: device(machine, "belt")["outputs"], 0)
    assert plc.api("asi")[0]["flags"]["module_failure"]
    eventually(lambda: "node 2 does not answer" in plc.log() and "the host has fallen silent" in machine.log())
    hub.cut = False
    eventually(lambda: plc.get("Bus.all_active"), "TRUE")
    sorts_more_than(*map(int, plc.get("Counts.tall", "Counts.short")))
    assert plc.get("Counts.bus_faults") == "1"
    plc.shut_down()
    eventually(lambda: device(machine, "belt")["outputs"], 0)


def test_a_missing_adapter_is_reported_and_a_deploy_brings_the_right_one(run, hub, tmp_path):
    machine = run(project(pf_canopen("serve", hub.paths[0]) + SLAVES, IDLE), "machine")
    plc = run(project(pf_canopen("gateway", tmp_path / "absent") + SLAVES, WANTS_THE_VALVE))
    eventually(lambda: plc.api("asi")[0]["flags"]["module_failure"] and "No such file" in plc.log())
    plc.command("stop")
    files = project(pf_canopen("gateway", hub.paths[1], ', timeout = "2s"') + SLAVES, WANTS_THE_VALVE)
    assert plc.deploy(files).returncode == 0
    plc.command("start")
    eventually(lambda: device(machine, "valve")["outputs"], 1)
    assert plc.deploy(files | {"main.st": WANTS_THE_VALVE.replace("out0", "out1")}).returncode == 0
    eventually(lambda: device(machine, "valve")["outputs"] & 2, 2)
    request = {"command": "vendor", "interface": "pf-pc2", "bytes": [0x63, 2, 4]}
    assert plc.api("asi/256/command", request)["bytes"] == [4]
    assert device(machine, "valve")["parameter"] == 4


def test_a_devicenet_scanner_exchanges_data_with_two_masters_and_the_program(run, hub):
    modules = "modules = { 1 = 1, 2 = 2, 4 = 1, 12 = 1, 13 = 1 }, second = 272"
    second = '[[asi]]\nladdr = 272\n[[asi.slave]]\nname = "lamp"\naddress = "1"\nprofile = "S-8.0"\n'
    served = master("serve", f'kind = "ifm-devicenet", bus = "slcan:{hub.paths[0]}", node = 5, {modules}')
    plc = run(project(served + SLAVES + second, "PROGRAM Main PLC_Output[0] := NOT PLC_Input[0]; END_PROGRAM"))
    assert "Output1 = 4," in takt("eds", plc.folder / "project").stdout
    simulate(plc, "set_inputs", "sensor", bits=3)
    with can.Bus(interface="slcan", channel=hub.paths[1], bitrate=125_000, sleep_after_open=0) as bus:
        latest = {}

        def ask(identifier, data, answer):
            bus.send(can.Message(arbitration_id=identifier, data=bytes.fromhex(data), is_extended_id=False))
            while message := bus.recv(0.05):
                latest[message.arbitration_id] = message.data.hex()
            return latest.get(answer)

        eventually(lambda: ask(0x42E, "014b03010301", 0x42B) is not None)
        eventually(lambda: ask(0x42C, "0110050209e803", 0x42B), "0190e803")
        eventually(lambda: ask(0x42D, "0090060f", 0x3C5), "03f0")
        eventually(lambda: [device(plc, name)["outputs"] for name in ("valve", "lamp")], [9, 6])
        eventually(lambda: ask(0x42D, "", 0x3C5), "03ff")
        eventually(lambda: [device(plc, name)["outputs"] for name in ("valve", "lamp")], [0, 0])


@pytest.mark.parametrize("name", ["netx", "pc2"])
def test_the_example_hosts_work_their_images(run, tmp_path, name):
    source, program, image = ROOT / f"examples/shared-memory/hosts/{name}.c", tmp_path / name, tmp_path / f"takt-{name}"
    subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", "-o", program, source], check=True)
    files = example("shared-memory")
    plc = run(files | {"takt.toml": files["takt.toml"].replace("/dev/shm", str(tmp_path))})
    eventually(lambda: image.exists() and any(image.read_bytes()))
    with subprocess.Popen([program, image], stdout=subprocess.PIPE, text=True) as host:
        try:
            for outputs in (1, 0, 1):
                eventually(lambda: device(plc, f"{name}_lamp")["outputs"], outputs)
        finally:
            host.kill()
        said = host.stdout.read()
    assert "echo 5" in said
    assert name == "netx" or said.splitlines()[-1].split()[-1] != "0", "the program's count is in the image"
    line = ["netx", "pc2"].index(name)
    eventually(lambda: plc.api("asi")[line]["flags"]["offline"])
    eventually(lambda: plc.log().count(f"{image}: the host's watchdog has run out"), 1)
    size = image.stat().st_size
    os.truncate(image, 0)
    eventually(lambda: "the file is set up again" in plc.log() and image.stat().st_size == size)


def test_a_pc2_host_stops_and_starts_the_cpu_and_a_foreign_file_is_left_alone(run, tmp_path):
    image = tmp_path / "image"
    image.write_text("precious")
    table = f'kind = "pf-pc2", file = "{image}", run_control = true, outputs = "program"'
    plc = run(project(master("serve", table) + SLAVES, WANTS_THE_VALVE))
    eventually(lambda: "is not an image of 1024 bytes" in plc.log())
    assert image.read_text() == "precious"
    image.unlink()
    eventually(lambda: image.exists() and image.read_bytes()[0x114:0x115], b"\xfe")
    with open(image, "r+b", buffering=0) as file:
        os.pwrite(file.fileno(), b"\x2a", 0x205)
        eventually(lambda: plc.get("%MB5"), "42")
        for flags, outputs in ((b"\x04", 0), (b"\x05", 1)):
            os.pwrite(file.fileno(), flags, 0x304)
            os.pwrite(file.fileno(), bytes([50]), 0x1F0)
            eventually(lambda: device(plc, "valve")["outputs"], outputs)
            assert os.pread(file.fileno(), 1, 0x1F0) == b"\0"


def vendor(plc, interface, data):
    reply = plc.api("asi/256/command", {"command": "vendor", "interface": interface, "bytes": list(data)})
    return reply["status"], bytes(reply["bytes"])


def test_supervision_that_the_api_sets_up_leaves_events(run):
    plc = run(project("[[asi]]\nladdr = 256\n" + SLAVES, IDLE))
    eventually(lambda: plc.api("asi")[0]["flags"]["normal_operation"])
    assert vendor(plc, "pf-pc2-ports", [4, 2, 1, 1, 0, 0, 1, 0, 2]) == (0, b"")
    eventually(lambda: "the host's watchdog has run out" in takt("events", "--to", plc.url).stdout)
    assert vendor(plc, "hilscher", struct.pack("<16I", 32, 0, 0, 0, 24, 0, 0, 0x5208, 0, 0, 1, 1, 0, 1, 1, 0))[0] == 0
    simulate(plc, "unplug", "valve")
    eventually(lambda: takt("events", "--to", plc.url).stdout.count("auto-clear has taken the line offline"), 1)
    assert plc.api("asi")[0]["flags"]["offline"]


def test_a_lost_gateway_refuses_commands_and_drops_their_outputs(run, hub):
    machine = run(project(pf_canopen("serve", hub.paths[0]) + SLAVES, IDLE), "machine")
    plc = run(project(pf_canopen("gateway", hub.paths[1], ', timeout = "2s"') + SLAVES, WANTS_THE_VALVE))
    eventually(lambda: device(machine, "valve")["outputs"], 1)
    assert vendor(plc, "pf-pc2", [0x77, 2, 1, 4]) == (0, b"\x01")
    eventually(lambda: device(machine, "valve")["outputs"], 5)
    hub.cut = True
    eventually(lambda: vendor(plc, "pf-mailbox", [0x47, 0]), (0x8411, b"\x47\x11"))
    assert vendor(plc, "pf-pc2", [0x70] + [0xFF] * 16) == (0x8400, b"\0")
    eventually(lambda: device(machine, "valve")["outputs"], 0)
    hub.cut = False
    eventually(lambda: device(machine, "valve")["outputs"], 1)


def test_the_api_takes_each_vendors_bytes(run):
    plc = run(project("[[asi]]\nladdr = 256\n" + SLAVES, IDLE))
    # The configuration is right as soon as the slaves are detected, which is before they are active.
    eventually(lambda: plc.api("asi")[0]["flags"]["normal_operation"])
    assert plc.api("asi")[0]["flags"]["config_ok"]
    ask = functools.partial(vendor, plc)
    assert ask("pf-mailbox", [0x45, 0]) == (0, bytes([0x45, 0, 0x86]) + bytes(7))
    assert ask("pf-mailbox", [0x07, 0]) == (0x8421, bytes([0x07, 0x21]))
    assert ask("pf-pc2", [0x6C]) == (0, bytes([0x86, 0, 0, 0]))
    assert ask("pf-pc2-ports", [3, 2, 1, 1, 0x24, 0x80, 4]) == (0, bytes([0x86, 0, 0, 0]))
    assert ask("ifm-fieldbus", [8, 0x40, 0, 0]) == (0, bytes([8, 0x40, 0, 0x86]))
    assert ask("ifm-host", [55, 1])[1][:6] == bytes([55, 1, 0, 0, 0x86, 0])
    assert ask("hilscher", bytes(28) + b"\x26\x52" + bytes(10))[1][40] == 0x86
    for interface, data in (("siemens", [0]), ("hilscher", []), ("hilscher", bytes(401))):
        with pytest.raises(urllib.error.HTTPError) as refusal:
            ask(interface, data)
        assert refusal.value.code == 400


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (master("gateway", 'kind = "ifm", bus = "socketcan:can0", node = 2'), "expected `pf-canopen`"),
        (master("gateway", 'kind = "pf-canopen", bus = "can0", node = 2'), "write socketcan:can0"),
        (pf_canopen("gateway", "/x", ", bitrate = 125"), "must be one of [10000,"),
        (pf_canopen("gateway", "/x", ', timeout = "1ms"'), "`timeout` must be from 20ms"),
        (pf_canopen("serve", "/x", ', file = "/y"'), "unknown key `file`"),
        (pf_canopen("gateway", "/x") + pf_canopen("serve", "/x").replace("256", "0"), "slcan:/x is in use twice"),
        (master("serve", 'kind = "hilscher", file = "image"'), "needs a whole path"),
        (master("serve", 'kind = "ifm-devicenet", bus = "slcan:/x", node = 1, modules = { 3 = 1 }'), "second master"),
        (master("serve", 'kind = "ifm-devicenet", bus = "slcan:/x", node = 1, modules = { 20 = 1 }'), "no module 20"),
    ],
)
def test_a_wrong_table_is_refused_with_its_place(tmp_path, table, message):
    outcome = takt("check", save(tmp_path, {"takt.toml": table, "main.st": IDLE}))
    assert (outcome.returncode, message in outcome.stderr, "takt.toml:" in outcome.stderr) == (1, True, True), outcome
