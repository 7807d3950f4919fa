"""The results of closed-form cases. They have no folders: all share one file of records, and one of profiles."""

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
    folder: Path

    @property
    def files(self) -> tuple[Path, Path]:
        return self.folder / "foamflow.ledger.json", self.folder / "profiles.parquet"

    def records(self, *, with_profiles: bool = False) -> dict[str, ResultRecord]:
        """By case; none if they are damaged or, `with_profiles`, if those are."""
        stored, profiles = load_record(self.files[0], _Stored), self.files[1]
        if not stored or (with_profiles and stored.profile_bytes != (profiles.exists() and profiles.stat().st_size)):
            return {}
        try:
            return {name: ResultRecord(**record) for name, record in stored.records.items()}
        except TypeError:
            return {}

    def profiles(self, names: Sequence[str]) -> "pd.DataFrame":
        """Of these cases, with the column `case`; empty if there are none."""
        import pandas as pd

        try:
            return pd.read_parquet(self.files[1], filters=[("case", "in", list(names))]) if names else pd.DataFrame()
        except (OSError, ValueError):
            return pd.DataFrame()

    def write(self, records: Mapping[str, ResultRecord], profiles: "Sequence[pd.DataFrame]") -> None:
        import pandas as pd

        content = io.BytesIO()
        if tables := [table for table in profiles if len(table)]:
            pd.concat(tables, ignore_index=True).to_parquet(content, index=False, row_group_size=20_000)
            write_atomically(self.files[1], content.getvalue())
        else:
            self.files[1].unlink(missing_ok=True)
        plain = {name: vars(record) for name, record in records.items()}
        store_record(self.files[0], _Stored(plain, len(content.getvalue())))
