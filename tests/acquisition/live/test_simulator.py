import math
from types import SimpleNamespace

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from ht import turbulent_Sieder_Tate

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.instruments.bus import columns_of
from hxlab.acquisition.instruments.probing import probe
from hxlab.acquisition.readings import convert_frame
from hxlab.acquisition.rig import parse_rig
from hxlab.acquisition.simulator import Coil, Trouble, simulate
from hxlab.acquisition.simulator.rig_copy import write_copy
from hxlab.acquisition.simulator.surface import CoilSurface
from hxlab.config.operating_system import has_pseudo_terminals
from hxlab.errors import InputError
from hxlab.pipeline.live import reduce_so_far
from hxlab.thermal import Water

EVERY_DRIVER = """
exchanger = { id = "all", area = "2 m2", arrangement = "shells-1", correction = 0.95 }
hot = { fluid = { name = "ethylene-glycol", mass_fraction = 0.3 } }
cold = { fluid = "air" }

[instruments]
scan = { driver = "scpi", port = "COM1", channels = [102, 101], timeout = "0.1 s" }
amps = { driver = "scpi", port = "COM7", channels = "121", current = 121, timeout = "0.1 s" }
tc = { driver = "dcon", port = "COM2", checksum = true, channels = 2, timeout = "0.1 s" }
loop = { driver = "modbus", port = "COM2", scale = 0.001, error_register = 9, timeout = "0.1 s" }
baro = { driver = "vaisala", usb_serial = "A50285BI", timeout = "0.1 s" }
dp = { driver = "mensor", port = "COM4", timeout = "0.1 s" }
board = { driver = "lines", port = "COM5", timeout = "0.2 s" }
gateway = { driver = "modbus", port = "tcp://localhost", timeout = "0.1 s" }
polled = { driver = "lines", port = "COM6", command = "R", timeout = "0.1 s" }

[channels]
hot_in = { from = "scan.0", unit = "degF" }
hot_out = { from = "scan.1", unit = "degC", calibration = { gain = 1.01, offset = -0.4 } }
cold_in = { from = "board.0", unit = "degC" }
barometer = { from = "baro.0", unit = "hPa" }
relative_humidity = { from = "polled.0", unit = "%" }

[channels.cold_out]
from = "tc.0"
unit = "mV"
thermocouple = { type = "K", cold_junction = { from = "tc.1", unit = "degC" } }

[channels.hot_flow]
from = "loop.0"
unit = "L/min"
calibration = { input = [4, 20], output = [0, 10] }

[channels.cold_flow]
from = "dp.0"
unit = "inH2O"
meter = { kind = "nozzle", coefficient = 0.98, bore = "120 mm" }
"""


@pytest.fixture(scope="module")
def rig():
    return parse_rig(EVERY_DRIVER)


def settled(coil, rig, set_point):
    seconds = (set_point + 0.999) * coil.hold_s
    return {column: coil.read(column, seconds, 0.0) for column in columns_of(rig.instruments)}


ORIFICE = """unit = "kPa"
meter = { kind = "orifice", pipe_diameter = "50 mm", bore = "15 mm" }"""
LIQUID_IN_AN_ORIFICE = EVERY_DRIVER.replace(
    'unit = "L/min"\ncalibration = { input = [4, 20], output = [0, 10] }', ORIFICE
)


@pytest.mark.parametrize("text", [EVERY_DRIVER, LIQUID_IN_AN_ORIFICE], ids=["volume", "orifice"])
def test_the_readings_of_every_set_point_reduce_to_the_planted_law(text):
    rig = parse_rig(text)
    coil = Coil(rig)
    full = {}
    for set_point in range(9):
        raw = pd.DataFrame([settled(coil, rig, set_point)])
        point = reduce_so_far(convert_frame(raw, rig), rig)
        full = point if set_point == 0 else full
        shares = {s: point[f"{s}_flow_kg_s"] / full[f"{s}_flow_kg_s"] for s in ("hot", "cold")}
        means = ((point[f"{s}_in_c"] + point[f"{s}_out_c"]) / 2 for s in shares)
        surface = CoilSurface({side: rig.stream(side).make_fluid() for side in shares})
        law = coil.full_k * surface.relative_k(shares, *means)
        assert point["k_w_m2k"] == pytest.approx(law, rel=1e-3)
        assert point["balance_pct"] == pytest.approx(0, abs=1e-3)


def test_a_liquids_film_follows_flow_and_temperature_as_sieder_and_tate_have_it():
    def film(flow, t):
        cp, mu, conductivity = (PropsSI(name, "T", t + 273.15, "P", 1e6, "Water") for name in "CVL")
        return conductivity * turbulent_Sieder_Tate(flow / mu, cp * mu / conductivity)

    # With both streams at one temperature, the walls are at it too.
    hot, cold = film(1, 75) / film(0.5, 120), film(1, 30) / film(0.8, 120)
    surface = CoilSurface({"hot": Water(), "cold": Water()})
    found = surface.relative_k({"hot": 0.5, "cold": 0.8}, 120.0, 120.0)
    assert found == pytest.approx(2.25 / (0.25 + hot + cold), rel=2e-3)


def test_outlets_follow_a_step_with_a_first_order_lag(rig):
    coil = Coil(rig)
    before, after = (settled(coil, rig, set_point)["tc.0"] for set_point in (0, 1))
    one_lag_on = coil.read("tc.0", coil.hold_s + rig.steady.window / 8, 0.0)
    assert (after - one_lag_on) / (after - before) == pytest.approx(math.exp(-1))


@pytest.mark.parametrize("sockets", [False, True])
def test_every_driver_reads_its_simulated_instrument(rig, sockets, monkeypatch):
    # pyserial sleeps for 0.3 s whenever it closes a socket.
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", SimpleNamespace(sleep=id))
    patient = parse_rig(EVERY_DRIVER.replace('"0.1 s"', '"2 s"').replace('"0.2 s"', '"2 s"'))
    with simulate(patient, Clock(1e-6), sockets=sockets) as simulation:
        found = probe(simulation.rig)
    assert found.is_sound
    assert all(instrument.is_simulated for instrument in simulation.rig.instruments.values())
    read = {finding.column: finding.raw for finding in found.findings}
    assert read == pytest.approx(settled(simulation.coil, rig, 8), rel=0.01)


def test_with_every_fault_on_no_wrong_value_reaches_the_journal(rig, log, monkeypatch):
    read = Coil.read  # with no noise, or a long run would meet an outlier
    monkeypatch.setattr(Coil, "read", lambda coil, column, at, _: read(coil, column, at, 0.0))

    def has_enough(journal):
        return len(journal.events) > 30 and all(journal.values(column) for column in true)

    with simulate(rig, Clock(1e-6), troubles=list(Trouble), trouble_rate=0.1) as simulation:
        true = settled(simulation.coil, rig, 8)
        journal = log(simulation.rig, has_enough, allow_missing=True)
    for column, value in true.items():
        assert journal.values(column) == pytest.approx([value] * len(journal.values(column)), 0.002)


@pytest.mark.skipif(not has_pseudo_terminals(), reason="a socket has no baud rate")
def test_probe_names_a_wrong_baud_rate(rig_of):
    rig = rig_of(tc={"driver": "dcon", "port": "COM1", "timeout": "0.15 s"})
    with simulate(rig, Clock()) as simulation:
        wrong = parse_rig(simulation.rig.text.replace("driver =", "baudrate = 19200, driver ="))
        [failure] = probe(wrong).failures
    assert "at 19200 8N1" in failure
    assert "baud rate or parity is probably wrong" in failure


@pytest.mark.parametrize("steady", ["", "[steady]\n", '[steady]\nwindow = "5 min" # usual\n'])
def test_a_sped_up_copy_has_a_shorter_window(tmp_path, steady):
    path = tmp_path / "copy.toml"
    for _ in range(2):
        write_copy(parse_rig(EVERY_DRIVER + steady), path, speed=60)
    assert parse_rig(path.read_text()).steady.window == 5


def test_the_copy_never_replaces_a_file_of_the_users(rig, tmp_path):
    (path := tmp_path / "rig.toml").write_text(EVERY_DRIVER)
    with pytest.raises(InputError, match="not written by simulate"):
        write_copy(rig, path, speed=1)
