"""Everything that Tieline tells its user: a code and SI values, worded only where it is shown."""

from analysis.notices.catalogue import add_catalogue
from analysis.notices.notice import Amount, Notice, Voice, first_few

__all__ = ["Amount", "Notice", "Voice", "add_catalogue", "first_few"]
