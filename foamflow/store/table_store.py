"""Stores the results of closed-form cases. They have no folders, but share one file of records and one of profiles."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foamflow.files import write_atomically
from foamflow.store.records import ResultRecord, load_record, store_record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Stored:
    records: dict[str, dict[str, Any]]
    profile_bytes: int  # to notice damage


@dataclass(frozen=True)
class TableStore:
    """The two files that hold the closed-form cases of a results folder."""

    folder: Path

    @property
    def files(self) -> tuple[Path, Path]:
        """The file of the records, and that of the profiles."""
        return self.folder / "foamflow.ledger.json", self.folder / "profiles.parquet"

    def records(self, *, with_profiles: bool = False) -> dict[str, ResultRecord]:
        """Return the records by case. There are none if they, or `with_profiles` the profiles, are damaged."""
        stored, profiles = load_record(self.files[0], _Stored), self.files[1]
        if not stored or (with_profiles and stored.profile_bytes != (profiles.exists() and profiles.stat().st_size)):
            return {}
        try:
            return {name: ResultRecord(**record) for name, record in stored.records.items()}
        except TypeError:
            return {}

    def profiles(self, names: Sequence[str]) -> "pd.DataFrame":
        """Return the profiles of these cases, with the column `case`. The table is empty if there are none."""
        import pandas as pd

        try:
            return pd.read_parquet(self.files[1], filters=[("case", "in", list(names))]) if names else pd.DataFrame()
        except (OSError, ValueError):
            return pd.DataFrame()

    def write(self, records: Mapping[str, ResultRecord], profiles: "Sequence[pd.DataFrame]") -> None:
        """Replace all that is stored by these records and profiles."""
        import pandas as pd

        content = io.BytesIO()
        if tables := [table for table in profiles if len(table)]:
            pd.concat(tables, ignore_index=True).to_parquet(content, index=False, row_group_size=20_000)
            write_atomically(self.files[1], content.getvalue())
        else:
            self.files[1].unlink(missing_ok=True)
        plain = {name: vars(record) for name, record in records.items()}
        store_record(self.files[0], _Stored(plain, len(content.getvalue())))
