"""The measurements that come with foamflow."""

from pathlib import Path

import pandas as pd


def parlak_table_7_1() -> pd.DataFrame:
    """Return the measured Nu of water in three steel tubes.

    The source is N. Parlak, PhD thesis, Sakarya University, 2010, table 7.1. The column `Pr` is not hers: it is worked
    out from her values as Pr = Gz·L/(Re·D). The last row's Gz looks misprinted, so its Pr is doubtful too.
    """
    table = pd.read_csv(Path(__file__).with_name("data") / "parlak2010_table_7_1.csv")
    return table.assign(Pr=(table["Gz"] * table["L_m"] / (table["Re"] * table["D_m"])).round(3))


def oregon_friction() -> pd.DataFrame:
    """Return Darcy's friction factor `f` against `Re`, as measured in a smooth pipe.

    The source is McKeon et al., J. Fluid Mech. 511 (2004) 41-44, as the library `fluids` ships it.
    """
    from fluids import friction

    return pd.DataFrame({"Re": friction.oregon_Res, "f": friction.oregon_fd_smooth})


TABLES = {"parlak-table-7.1": parlak_table_7_1, "oregon-friction": oregon_friction}
