"""USB adapters that come and go: pseudo-terminals behind a list of ports that the test keeps."""

from contextlib import ExitStack, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from serial.tools.list_ports_common import ListPortInfo

from hxlab.acquisition.instruments import port
from hxlab.acquisition.instruments.adapters import AdapterTracker, adapters_among
from hxlab.acquisition.instruments.drivers import Dcon
from hxlab.acquisition.instruments.line import PortError
from hxlab.acquisition.instruments.wiring import open_buses
from hxlab.workflows.probing import find_ports

CP2102, CH340 = (0x10C4, 0xEA60), (0x1A86, 0x7523)


def listed(device, number, socket, product=CP2102):
    info = ListPortInfo(str(device), skip_link_detection=True)
    info.serial_number, info.location, (info.vid, info.pid) = number, socket, product
    return info


class Hub:
    """Each adapter has a module behind it, which always reads the value that names the adapter."""

    def __init__(self, peer):
        self._peer, self._names, self._plugged = peer, {}, {}

    def ports(self):
        return [info for _, info in list(self._plugged.values())]

    def name(self, index):
        if index not in self._names:
            self._names[index] = device = self._peer(self._answer)
            device.pull()
        return self._names[index].port

    def _answer(self, device, _request, _number):
        values = [value for value, (at, _) in list(self._plugged.items()) if at is device]
        return "".join(f">+{value:06.2f}\r" for value in values).encode()

    def plug(self, value, index, number, socket, product=CP2102):
        name, device = self.name(index), self._names[index]
        device.plug_in()
        self._plugged[value] = device, listed(name, number, socket, product)
        return name

    def pull(self, *values):
        for value in values:
            self._plugged.pop(value)[0].pull()


@pytest.fixture
def hub(peer, monkeypatch):
    hub = Hub(peer)
    monkeypatch.setattr(port, "comports", hub.ports)
    monkeypatch.setattr(port, "_LONGEST_RECONNECT_PAUSE_S", 0.0)
    monkeypatch.setattr(port, "_LONGEST_LISTING_PAUSE_S", 0.0)
    return hub


@pytest.fixture
def watch(rig_of):
    """Return a function that scans the modules at these places, and gives what each then shows."""

    def start(**places):
        keys = {"driver": "dcon", "channels": 1, "timeout": "0.05 s"}
        rig = rig_of(**{name: {**keys, **place} for name, place in places.items()})
        buses, news = stack.enter_context(open_buses(rig)), {}

        def shown(bus):
            [name] = bus.instruments
            for attempt in range(100):
                poll = bus.poll().result()
                news.update(event.split(": ", 1) for event in poll.events)
                if (value := poll.values[f"{name}.0"]) > 0:
                    return value
                if attempt and "adapter" in news[name]:
                    break
            return news[name]

        return lambda: [shown(bus) for bus in buses]

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize("number", ["0001", None, "A50285BI"])
def test_a_twin_is_not_logged_in_place_of_an_adapter_that_is_pulled(hub, rig_of, log, number):
    name = hub.plug(20, 0, number, "1-1")
    hub.plug(66, 1, number, "1-2")
    steps = [
        (lambda journal: journal.values("tc.0"), lambda: hub.pull(20)),
        (lambda journal: journal.tells("tc: adapter in"), lambda: hub.plug(21, 2, number, "1-1")),
        (lambda journal: journal.values("tc.0")[-1] != 20, lambda: None),
    ]

    def until(journal):
        if steps[0][0](journal):
            steps.pop(0)[1]()
        return not steps

    keys = {"driver": "dcon", "port": name, "channels": 1, "timeout": "0.1 s"}
    journal = log(rig_of(tc=keys), until)
    assert set(journal.values("tc.0")) == {20, 21}
    assert "plug this one back into USB socket 1-1" in journal.text


@pytest.mark.parametrize("number", ["0001", None])
def test_twins_that_swap_names_are_followed_by_their_sockets(hub, watch, number):
    a, b = hub.plug(11, 0, number, "1-1"), hub.plug(22, 1, number, "1-2")
    scan = watch(a={"port": a}, b={"port": b})
    assert scan() == [11, 22]
    hub.pull(11, 22)
    scan()
    hub.plug(22, 0, number, "1-2")
    lost, found = scan()
    assert (lost[:16], found) == ("adapter in doubt", 22)
    hub.plug(11, 1, number, "1-1")
    assert scan() == [11, 22]


@pytest.mark.parametrize(
    ("own", "stranger", "why"),
    [
        (("FT4AX2", "1-1"), ("FT9ZQ7", "1-1"), "another adapter"),
        ((None, "1-1", CH340), (None, "1-1", CP2102), "another adapter"),
        (("FT4AX2", "1-1:1.0"), ("FT4AX2", "1-1:1.1"), "another adapter"),
        ((None, "1-1"), (None, "1-2"), "adapter in doubt"),
        (("0001", "1-1"), ("0001", "1-2"), "adapter in doubt"),
    ],
)
def test_a_name_that_goes_to_another_adapter_is_left(hub, watch, own, stranger, why):
    scan = watch(a={"port": hub.plug(11, 0, *own)})
    assert scan() == [11]
    hub.pull(11)
    hub.plug(66, 0, *stranger)
    assert str(scan()[0]).startswith(why)


@pytest.mark.parametrize(
    ("number", "before", "after"),
    [("FT4AX2", "1-1", "2-4"), ("0001", "1-1", "1-1"), (None, "1-1", "1-1"), ("0001", None, None)],
)
def test_a_lone_adapter_is_followed_to_a_new_name(hub, watch, number, before, after):
    scan = watch(a={"port": hub.plug(11, 0, number, before)})
    assert scan() == [11]
    hub.pull(11)
    hub.plug(11, 1, number, after)
    assert scan() == [11]


@pytest.mark.parametrize("sockets", [("1-1", "1-2"), (None, None)])
def test_a_twin_that_is_plugged_in_during_the_run_is_known_for_one(hub, watch, sockets):
    hub.plug(11, 0, "A50285BI", sockets[0])
    scan = watch(a={"usb_serial": "A50285BI"})
    assert scan() == [11]
    hub.plug(66, 1, "A50285BI", sockets[1])
    assert scan() == [11]
    hub.pull(11)
    assert str(scan()[0]).startswith("adapter in doubt")


def test_twins_in_unknown_sockets_both_open_and_neither_stands_in_for_the_other(hub, watch):
    a, b = hub.plug(11, 0, "0001", None), hub.plug(22, 1, "0001", None)
    scan = watch(a={"port": a}, b={"port": b})
    assert scan() == [11, 22]
    hub.pull(11)
    lost, found = scan()
    assert (str(lost)[:16], found) == ("adapter in doubt", 22)


def test_a_url_that_searches_for_an_adapter_keeps_to_its_first_find(hub, watch, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda *_: hub.ports())
    hub.plug(11, 0, "0001", "1-1")
    hub.plug(66, 1, "0001", "1-2")
    scan = watch(a={"port": "hwgrep://tty"})
    assert scan() == [11]
    hub.pull(11)
    assert str(scan()[0]).startswith("adapter in doubt")


def test_a_list_of_ports_that_fails_does_not_end_the_logging(hub, watch, monkeypatch):
    scan = watch(a={"port": hub.plug(11, 0, "0001", "1-1")})
    assert scan() == [11]
    monkeypatch.setattr(port, "comports", lambda: int(None, 16))
    assert scan() == [11]


def test_a_twin_that_is_moved_into_the_empty_socket_is_not_taken(hub, watch):
    scan = watch(a={"port": hub.plug(11, 0, "0001", "1-1")})
    hub.plug(66, 1, "0001", "1-2")
    assert scan() == [11]
    hub.pull(11)
    scan()
    hub.pull(66)
    hub.plug(66, 0, "0001", "1-1")
    assert "its own USB socket, 1-1 and 1-2" in str(scan()[0])


def test_a_number_that_two_had_at_the_start_does_not_go_to_the_one_that_stays(hub, watch):
    hub.plug(11, 0, "0001", "1-1")
    hub.plug(66, 1, "0001", "1-2")
    scan = watch(a={"usb_serial": "0001"})
    scan()
    hub.pull(11)
    assert str(scan()[0]).startswith("several adapters")


def test_a_port_that_was_missing_does_not_take_its_neighbours_adapter(hub, watch):
    scan = watch(missing={"port": hub.name(1)}, a={"port": hub.plug(11, 0, "FT4AX2", "1-1")})
    assert scan()[1] == 11
    hub.pull(11)
    hub.plug(11, 1, "FT4AX2", "1-1")
    missing, found = scan()
    assert (str(missing)[:16], found) == ("adapter in doubt", 11)


def test_the_ports_of_one_adapter_that_share_a_location_are_told_apart_by_name():
    first, second = (listed(f"/dev/cu.usbserial-{n}", "FT4AX2", "20-1") for n in (0, 1))
    both = adapters_among([first, second])
    tracker = AdapterTracker(Dcon(driver="dcon", port="/dev/tty.usbserial-0"), [])
    tracker.opened(tracker.find(both), both, both)
    with pytest.raises(PortError, match="unplugged"):
        tracker.find(adapters_among([second]))
    assert tracker.find(both[::-1]) == first.device


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(["0001", None, "A50285BI"]), min_size=3, max_size=3),
    st.lists(st.integers(0, 2), max_size=12),
)
def test_no_order_of_pulling_and_plugging_gives_another_adapter(numbers, toggles):
    """Each adapter keeps to its socket, and gets the lowest name that is free, as on Linux."""
    names = {0: "/dev/ttyUSB0", 1: "/dev/ttyUSB1", 2: "/dev/ttyUSB2"}
    every_name = set(names.values())

    def present():
        return adapters_among(listed(name, numbers[n], f"1-{n}") for n, name in names.items())

    def toggle(n):
        if names.pop(n, None) is None:
            names[n] = min(every_name - set(names.values()))

    tracker = AdapterTracker(Dcon(driver="dcon", port=names[0]), [])
    tracker.opened(names[0], present(), present())
    for n in toggles:
        toggle(n)
        with suppress(PortError):
            found = tracker.find(present())
            assert found == names.get(0)
            tracker.opened(found, present(), present())
    for n in {0, 1, 2} - set(names):
        toggle(n)
    assert tracker.find(present()) == names[0]


def test_probe_lists_sockets_and_warns_of_twins(monkeypatch):
    ports = [listed(f"COM{n}", number, f"1-{n}") for n, number in enumerate(["0001", "F7", "0001"])]
    monkeypatch.setattr(port, "comports", lambda: ports)
    found = find_ports()
    assert list(found.table["usb_socket"]) == ["1-0", "1-1", "1-2"]
    assert [note[:15] for note in found.notes] == ["COM0, COM2 have"]
