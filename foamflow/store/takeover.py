"""Notices when a results folder passes from one study to another."""

from foamflow.store.folder import Manifest, Workspace


def takeover_notices(workspace: Workspace, earlier: Manifest | None, current: Manifest) -> list[str]:
    """Return what to tell the user if the folder's table belongs to another study, and not to an earlier draft."""
    if earlier is None or not _is_another_study(earlier, current):
        return []
    origin = f" from {(workspace.path / earlier.study_file).resolve()}" if earlier.study_file else ""
    notice = (
        f"{workspace.path} held a different study, '{earlier.name}'{origin}. This one takes the folder over, and "
        "replaces its table. To keep both, give each its own 'name' or --out, and run them again"
    )
    if (workspace.path / "validation.csv").exists():
        notice += ". Until you validate this study, validation.csv is that of the other"
    return [notice]


def _is_another_study(earlier: Manifest, current: Manifest) -> bool:
    """Return whether the two manifests are of different studies, and not of two drafts of one."""
    if (earlier.name, earlier.model) != (current.name, current.model):
        return True
    keeps_every_row = {row["case"] for row in earlier.cases} <= {row["case"] for row in current.cases}
    if earlier.study_text == current.study_text and keeps_every_row:
        return False
    if earlier.study_file and current.study_file:
        return earlier.study_file != current.study_file
    # Without a file to go by, only the loss of rows is worth a notice.
    return earlier.study_text != current.study_text and not keeps_every_row
