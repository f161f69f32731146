"""The exceptions. A command that breaks a market rule raises none: its event is a rejection."""


class TapebookError(Exception):
    """The base of this package's exceptions."""


class InputError(TapebookError, ValueError):
    """A command, an argument or a file cannot be used. The message says where and why."""


class ClosedError(TapebookError, RuntimeError):
    """A `Venue` was used after it was closed, or a `Desk` outside its strategy's calls."""


class JournalError(TapebookError):
    """A journal cannot be read or written."""


class JournalNotFoundError(JournalError, FileNotFoundError):
    """The folder is missing, or holds no journal."""


class JournalLockedError(JournalError):
    """Another writer has the journal."""


class JournalDamagedError(JournalError):
    """The journal failed a check. `tapebook repair` shows what can be saved."""


class TapebookWarning(UserWarning):
    """Something worth knowing, such as a torn tail or a file that was already imported."""
