"""A Modbus request and its reply, in the frames of a serial line (RTU) or of a network (TCP).

A request is its address, function, first register and count. A reply is its address, its function,
and then a byte count with the registers, or an exception code.
"""

import struct
import time
from functools import partial
from itertools import count

from ..line import CUT_SHORT, WRONG_BAUD_RATE, BadReplyError, InstrumentError, Line, NoAnswerError

EXCEPTION_FLAG = 0x80
TCP_HEADER = struct.Struct(">HHH")
"""The transaction's number, the protocol (always 0), and how many bytes follow."""

_READ_FUNCTIONS = (3, 4)
_SHORTEST_RTU_FRAME = 5
_TCP_LENGTHS = range(3, 255)
_transactions = count()


def rtu_frame(body: bytes) -> bytes:
    """Return the body and its CRC."""
    from pymodbus.framer import FramerRTU

    return body + FramerRTU.compute_CRC(body).to_bytes(2)


def tcp_frame(body: bytes, transaction: int) -> bytes:
    """Return a header and the body."""
    return TCP_HEADER.pack(transaction, 0, len(body)) + body


def is_rtu_frame(data: bytes) -> bool:
    return data == rtu_frame(data[:-2])


def reply_heads(request: bytes) -> tuple[bytes, bytes]:
    """Return how the registers asked for begin, and how a refusal does."""
    address, function, _, registers = struct.unpack(">BBHH", request[:6])
    return bytes([address, function, 2 * registers]), bytes([address, function | EXCEPTION_FLAG])


def ask_over_tcp(line: Line, request: bytes) -> bytes:
    """Return the reply that bears this request's transaction number, passing over late ones."""
    transaction = next(_transactions) % 0xFFFF + 1
    line.request_numbered(tcp_frame(request, transaction))
    heard_others = False
    try:
        while int.from_bytes((frame := line.read_frame(_tcp_length))[:2]) != transaction:
            heard_others = True
    except NoAnswerError as silence:
        if heard_others:
            detail = "only replies to other requests came"
            raise InstrumentError("no answer", detail, "Lengthen the timeout.") from silence
        silence.advice = "Check address and timeout, and that the port speaks Modbus TCP."
        raise
    return frame[TCP_HEADER.size :]


def _tcp_length(data: bytes) -> int | None:
    if len(data) < TCP_HEADER.size:
        return None
    _, protocol, length = TCP_HEADER.unpack_from(data)
    if protocol or length not in _TCP_LENGTHS:
        advice = "If the gateway passes RTU frames on as they are, write socket:// for tcp://."
        raise BadReplyError(f"it is not Modbus TCP: {data[:8].hex(' ')}", advice=advice)
    return TCP_HEADER.size + length


def ask_over_rtu(line: Line, request: bytes, baudrate: int) -> bytes:
    """Return the first reply with a good CRC, passing over an echo and stray bytes.

    A two-wire adapter may hear itself, and an unbiased line gives noise as it turns round.
    """
    sent, strays = rtu_frame(request), b""
    # Frames are told apart by a pause of 3.5 characters, and of 1.75 ms at the least.
    time.sleep(max(3.5 * 11 / baudrate, 0.00175))
    line.request(sent)
    line.excuse(partial(_is_stray, sent))
    try:
        while len(piece := line.read_frame(partial(_piece_length, sent))) == 1 or piece == sent:
            strays += piece if piece != sent else b""
    except NoAnswerError as silence:
        heard = strays + silence.partial
        if len(heard) >= _SHORTEST_RTU_FRAME and silence.partial[:2] != sent[:2]:
            detail = f"no frame has a good CRC: {heard[:12].hex(' ')}"
            raise BadReplyError(detail, advice=WRONG_BAUD_RATE) from silence
        if silence.advice == WRONG_BAUD_RATE:  # a frame's bytes are not text at any baud rate
            silence.advice = CUT_SHORT
        raise
    if not is_rtu_frame(piece):
        # Its first bytes came through whole, so the baud rate is right.
        advice = "Check the line's termination and shield, its parity, and for a shared address."
        raise BadReplyError("its CRC is wrong", advice=advice)
    return piece[:-2]


def _piece_length(sent: bytes, data: bytes) -> int | None:
    """Return the size of what `data` starts with: an echo, a frame, or 1 for a stray byte."""
    if sent.startswith(data[: len(sent)]):
        return len(sent)
    if (size := _announced_size(data)) is None or size == 1:
        return size
    if len(data) < size:
        # Stray bytes and the reply's first can look like the start of a longer frame. Further in,
        # what looks like the reply may be that frame's registers, so its end is waited for.
        return 1 if any(_starts_with_own_frame(sent, data[at:]) for at in (1, 2)) else None
    if is_rtu_frame(data[:size]):
        return size
    heads = reply_heads(sent)
    is_spoiled_reply = data.startswith(heads) and not any(
        head.startswith(data[at : at + len(head)]) for at in range(1, size) for head in heads
    )
    return size if is_spoiled_reply else 1


def _announced_size(data: bytes) -> int | None:
    """Return the size of the reply that could start here, or 1 if none could."""
    if not 1 <= data[0] <= 247 or (data[1:] and data[1] & ~EXCEPTION_FLAG not in _READ_FUNCTIONS):
        return 1
    if len(data) < 3:
        return None
    if data[1] & EXCEPTION_FLAG:
        return _SHORTEST_RTU_FRAME
    return _SHORTEST_RTU_FRAME + data[2] if data[2] in range(2, 251, 2) else 1


def _starts_with_own_frame(sent: bytes, data: bytes) -> bool:
    if data.startswith(sent):
        return True
    size = _announced_size(data) if data.startswith(reply_heads(sent)) else None
    return size is not None and size <= len(data) and is_rtu_frame(data[:size])


def _is_stray(sent: bytes, data: bytes) -> bool:
    """Whether what follows a reply is too short for a second one, and does not begin like it."""
    heads = (head[:2] for head in reply_heads(sent))
    return len(data) < _SHORTEST_RTU_FRAME and not any(head in data for head in heads)
