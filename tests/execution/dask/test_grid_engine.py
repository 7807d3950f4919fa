"""A study through a real Grid Engine, as Debian packages it. `scripts/setup` does not install that."""

import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from namespaces import Host, require
from support import COMMAND
from sweep import assert_same, is_alive, until

import foamflow

SHARE, TOOLS = Path("/usr/share/gridengine"), Path("/usr/lib/gridengine")
PARALLEL_ENVIRONMENT = """\
pe_name smp
slots 2
user_lists NONE
xuser_lists NONE
start_proc_args NONE
stop_proc_args NONE
allocation_rule $pe_slots
control_slaves FALSE
job_is_first_task TRUE
urgency_slots min
accounting_summary FALSE
qsort_args NONE
"""


def changed(text, **values):
    """The lines of a configuration, each a key and its value, with these values in the place of theirs."""
    pairs = (line.split(None, 1) for line in text.replace("\\\n", " ").splitlines() if line.strip() and line[0] != "#")
    return "".join(f"{key} {values.get(key, value)}\n" for key, value in pairs)


@pytest.fixture
def grid_engine(tmp_path, monkeypatch):
    require("sge_qmaster", "sge_execd", "qconf")
    root = tmp_path / "sge"
    common, spool = root / "default/common", root / "spool"
    for folder in (common, spool / "qmaster/job_scripts", spool / "db", spool / "execd"):
        folder.mkdir(parents=True)
    for name in ("bin", "lib", "util", "utilbin"):
        (root / name).symlink_to(Path("/var/lib/gridengine", name))
    places = {"spooling_params": spool / "db", "qmaster_spool_dir": spool / "qmaster", "admin_user": "none"}
    (common / "bootstrap").write_text(changed((SHARE / "default-bootstrap").read_text(), **places))
    (common / "act_qmaster").write_text("localhost\n")
    settings = {"execd_spool_dir": spool / "execd", "min_uid": 0, "min_gid": 0, "load_report_time": "00:00:02"}
    (root / "configuration").write_text(changed((SHARE / "default-configuration").read_text(), **settings))
    monkeypatch.setenv("SGE_ROOT", str(root))
    monkeypatch.setenv("SGE_CELL", "default")

    with ExitStack() as stack:
        host = Host("localhost", tmp_path, stack)
        host.run(TOOLS / "spoolinit", "berkeleydb", "libspoolb", spool / "db", "init")
        for kind, source in (
            ("configuration", root / "configuration"),
            ("complexes", SHARE / "util/resources/centry"),
            ("usersets", SHARE / "util/resources/usersets"),
            ("managers", "root"),
        ):
            host.run(TOOLS / "spooldefaults", kind, source)

        def configure(option, text, **values):
            (root / "entry").write_text(changed(text, **values))
            host.run("qconf", option, root / "entry")

        host.start("sge_qmaster", SGE_ND="1")
        until(lambda: "localhost" in host.run("qconf", "-sh", check=False))
        host.run("qconf", "-as", "localhost")
        host.start("sge_execd", SGE_ND="1")
        configure("-Msconf", host.run("qconf", "-ssconf"), schedule_interval="0:0:1", flush_submit_sec=1)
        configure("-Ap", PARALLEL_ENVIRONMENT)
        queue = {"qname": "all.q", "hostlist": "localhost", "slots": 2, "pe_list": "smp", "load_thresholds": "NONE"}
        configure("-Aq", host.run("qconf", "-sq"), **queue)
        yield host


def test_a_sweep_outlives_a_deleted_job_and_leaves_none(grid_engine, sweep, local_table):
    def jobs():
        return [line.split()[0] for line in grid_engine.run("qstat").splitlines()[2:]]

    (sweep.folder / "load").write_text(subprocess.check_output(["bash", "-c", "export"], text=True))
    keys = "scheduler: sge\ncores: 2\nmemory: 1 GB\nwalltime: 10 min\nhost: 127.0.0.1\nsetup: [source ./load]"
    sweep.hold()
    arguments = "run", sweep.study, "--out", sweep.out, "--cluster", sweep.cluster_file(keys)
    run = grid_engine.start(*COMMAND, *arguments, label="run")
    solver = sweep.held_solver()
    until(lambda: "[1/2]" in (sweep.folder / "localhost.run.log").read_text())
    grid_engine.run("qdel", *jobs())
    assert run.wait(120) == 0
    until(lambda: not jobs() and not is_alive(solver))
    assert_same(foamflow.load(sweep.out).table, local_table)
    assert sweep.repeated_segments() == ["Re30 from 24"]
