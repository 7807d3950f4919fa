"""The commands that help to get started."""

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from foamflow.cli.options import Bashrc, Setup, Wrapper, argument, option, switch
from foamflow.errors import StudyError
from foamflow.files import bundled
from postproc.io.text import suggest

app = typer.Typer()

_TEMPLATES = "templates"  # the folder beside a study into which `init` copies them
_SELF_TEST_HELP = "Also solve a small case of each kind, and check it against known values. Takes about a minute."
_TEMPLATE_HELP = "Also copy this built-in template, such as tube, to edit it."


@app.command()
def init(
    example: Annotated[str, argument("[EXAMPLE]", "The example to copy.")] = "starter",
    to: Annotated[Path | None, option("FILE", "Where to write it. [default: study.yaml or cluster.yaml]")] = None,
    template: Annotated[str | None, option("NAME", _TEMPLATE_HELP)] = None,
    list_only: Annotated[bool, switch("--list", "List the examples.")] = False,
) -> None:
    """Write a study or a cluster file to start from."""
    studies, clusters = (sorted(bundled("studies").glob(pattern)) for pattern in ("*.yaml", "clusters/*.yaml"))
    examples = {path.stem: path.read_text(encoding="utf-8") for path in (*studies, *clusters)}
    if list_only:
        for name, text in examples.items():
            print(f"{name:24}{text.splitlines()[0].lstrip('# ')}")
        return
    name = example.removesuffix(".yaml")
    if name not in examples:
        raise StudyError(f"there is no example '{example}'. {suggest(name, examples)}")
    is_cluster = name in (path.stem for path in clusters)
    to = to or Path("cluster.yaml" if is_cluster else "study.yaml")
    if template and to.exists():
        has_key = b"\ntemplate:" in b"\n" + to.read_bytes()
        advice = "" if has_key else f" To use them, {to} needs the line 'template: {_TEMPLATES}'."
        print(_copy_templates(template, to) + advice)
        return
    if to.exists():
        raise StudyError(f"{to} exists already; name another file with --to")
    to.parent.mkdir(parents=True, exist_ok=True)
    if is_cluster:
        to.write_text(examples[name], encoding="utf-8")
        check = f"foamflow run STUDY --cluster {shlex.quote(str(to))} --dry-run"
        print(f"Wrote {to}. Edit it, and check it with `{check}`.")
        return
    schema = to.with_name(".foamflow.schema.json")
    text = examples[name]
    if (own := bundled("studies") / name).is_dir():
        if to.with_name(name).exists():
            raise StudyError(f"{to.with_name(name)} exists already; name a file in another folder with --to")
        shutil.copytree(own, to.with_name(name), copy_function=shutil.copyfile)
        print(f"Wrote the case {to.with_name(name)}.")
    elif template:
        print(_copy_templates(template, to))
        text += f"template: {_TEMPLATES}\n"
    to.write_text(f"# yaml-language-server: $schema={schema.name}\n{text}", encoding="utf-8")
    _write_schema(schema)
    print(f"Wrote {to}. Check it with `foamflow plan`, and solve it with `foamflow run`, each followed by its name.")


def _write_schema(path: Path) -> None:
    """Write or renew the schema by which editors check a study. Any other file of that name stays."""
    from foamflow.overwriting import is_replaceable
    from foamflow.study.json_schema import study_schema

    if is_replaceable(path, lambda content: b'"title": "foamflow study"' in content):
        path.write_text(study_schema(), encoding="utf-8")
    else:
        print(f"Kept {path}, which foamflow did not write. `foamflow schema` prints the schema that belongs there.")


def _copy_templates(name: str, study: Path) -> str:
    """Copy a built-in template, with the folders that it includes, beside the study. Return a message on it.

    A file that is there already stays.
    """
    from foamflow.models import MODELS

    owners = {template: model for model in MODELS.usable().values() for template in model.templates}
    if name not in owners:
        hint = f"{suggest(name, owners)} `foamflow init channel` writes a custom one."
        raise StudyError(f"there is no built-in template '{name}'. {hint}")
    shipped = owners[name].shipped_templates()
    target = study.with_name(_TEMPLATES)
    folders = [name]
    for folder in folders:  # the list grows by what each folder includes
        texts = "".join(map(shipped.source, shipped.file_names(folder)))
        folders += [other for other in owners[name].templates if other not in folders and f'"{other}/' in texts]
    folders.append("shared")
    files = [file for folder in folders for file in shipped.file_names(folder)]
    new = [file for file in files if not (target / file).exists()]
    for file in new:
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        (target / file).write_text(shipped.source(file), encoding="utf-8")
    kept = f", and kept {len(files) - len(new)} that were there" if len(new) < len(files) else ""
    return f"Copied {len(new)} files of {', '.join(folders)} to {target}{kept}."


@app.command()
def describe(model: Annotated[str, argument("[MODEL]", "Such as tube.")] = "") -> None:
    """List a model's parameters and columns, with units, defaults and meanings."""
    from foamflow.output import description

    print(description.describe(model))


@app.command()
def schema() -> None:
    """Print the JSON Schema of study files."""
    from foamflow.study.json_schema import study_schema

    print(study_schema(), end="")


@app.command()
def doctor(
    bashrc: Bashrc = None,
    setup: Setup = None,
    wrapper: Wrapper = None,
    self_test: Annotated[bool, switch("--self-test", _SELF_TEST_HELP)] = False,
) -> None:
    """Show what is installed and what is missing."""
    from foamflow.cli.doctor import examine

    findings = list(examine(bashrc, setup, wrapper))
    for in_order, finding in findings:
        print(f"{'ok' if in_order else 'MISSING':8}{finding}", flush=True)
    if not all(in_order for in_order, _ in findings):
        raise typer.Exit(2)
    if self_test:
        from foamflow.cli.self_test import run_self_test

        verdicts = []
        for verdict, finding in run_self_test({"bashrc": bashrc, "setup": setup, "wrapper": wrapper}):
            verdicts.append(verdict)
            print(f"{verdict:8}{finding}", flush=True)
        if failed := verdicts.count("FAILED"):
            print(f"{failed} of {len(verdicts)} cases failed. Do not rely on cases of their kind with this OpenFOAM.")
            raise typer.Exit(1)
        print("The self-test has passed.")
