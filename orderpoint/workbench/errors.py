"""What the workbench says when it will not do something."""

from experiments.notes import Note
from forecasting.errors import InputError


class RefusalError(InputError):
    """Bad input, with a message that can be translated."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.note = Note(template, values)
        super().__init__(str(self.note))


class OutdatedError(RefusalError):
    """The page that asked shows a plan that has since been replaced."""
