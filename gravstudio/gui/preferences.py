"""Reading what the window remembered of its layout."""

from PySide6.QtCore import QByteArray, QSettings


def stored_layout(preferences: QSettings, key: str) -> QByteArray:
    """Return a state that Qt saved. If it is missing or spoilt, return one that Qt will ignore."""
    value = preferences.value(key)
    return value if isinstance(value, QByteArray) else QByteArray()
