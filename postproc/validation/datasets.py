"""The measurements that come with foamflow."""

from pathlib import Path

import pandas as pd


def parlak_table_7_1() -> pd.DataFrame:
    """Nu of water in three steel tubes: N. Parlak, PhD thesis, Sakarya University, 2010, table 7.1.

    `Pr` is not hers: it is worked out from her Gz, Re, D and L. The last row's Gz looks misprinted, and so its Pr.
    """
    table = pd.read_csv(Path(__file__).with_name("data") / "parlak2010_table_7_1.csv")
    return table.assign(Pr=(table["Gz"] * table["L_m"] / (table["Re"] * table["D_m"])).round(3))


def oregon_friction() -> pd.DataFrame:
    """Darcy's factor in a smooth pipe: McKeon et al., J. Fluid Mech. 511 (2004) 41-44, as `fluids` ships it."""
    from fluids import friction

    return pd.DataFrame({"Re": friction.oregon_Res, "f": friction.oregon_fd_smooth})


TABLES = {"parlak-table-7.1": parlak_table_7_1, "oregon-friction": oregon_friction}
