"""Anything that prints a line of numbers, such as an Arduino with MAX31855 chips."""

from ....config.settings import Duration
from ..driver import Reading
from ..line import BadReplyError, Line, NoAnswerError
from .text import Command, PatternDriver


class Lines(PatternDriver):
    """The device is polled with `command`, or else streams its records unasked."""

    timeout: Duration = 3.0
    command: Command | None = None
    delimiter: Command | None = None
    terminator: Command = "\n"

    @property
    def poll(self) -> str | None:
        """The command as it is sent, with a line end unless it has its own."""
        if self.command is None or self.command.endswith(("\r", "\n")):
            return self.command
        return self.command + self.terminator

    def read(self, line: Line) -> list[Reading]:
        if self.poll:
            line.request(self.poll)
        else:
            line.skip_to_latest(end=self.terminator)
        read = line.read_reply if self.poll else line.read_line
        passed_over = ""
        while True:
            try:
                message = read(end=self.terminator)
            except NoAnswerError as silence:
                if passed_over:
                    raise BadReplyError("no line is a record", passed_over) from silence
                raise
            # Opening the port resets many boards, which then print a banner first.
            if readings := self.parse(message):
                return readings
            passed_over = message or passed_over

    def split(self, message: str) -> list[str]:
        delimiter = self.delimiter or next((mark for mark in ";\t," if mark in message), " ")
        if delimiter == " " or not message:
            return message.split()
        fields = message.split(delimiter)
        # A sketch that prints in a loop leaves a delimiter after the last value.
        return fields[:-1] if len(fields) == self.channels + 1 and not fields[-1] else fields
