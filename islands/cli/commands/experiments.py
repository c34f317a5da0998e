"""`islands compare`."""

from typing import Any

import click

from islands.cli.options import RUN_KEYS, CommandWithKeys, with_options
from islands.cli.output import announcer, output_options, say, show


@click.command(cls=CommandWithKeys, keys=["out", *RUN_KEYS])
@click.argument("file", metavar="EXPERIMENT.yaml")
@click.option(
    "--resume", is_flag=True, help="Skip the finished runs in --out, or in the newest runs/NAME-TIME."
)
@click.option(
    "--check", is_flag=True, help="Check every combination and the number of seeds. Run and import nothing."
)
@output_options
def compare(file: str, resume: bool, check: bool, as_json: bool, quiet: bool, **options: Any) -> int:
    """Run variants × problems × seeds side by side, and compare them."""
    from islands.cli.experiment_view import progress_view, summary_text, warn
    from islands.compiled.warmup import ensure_compiled
    from islands.experiment.compare import cores_for, run_experiment
    from islands.experiment.comparisons import seeds_needed
    from islands.experiment.design import design_experiment
    from islands.experiment.findings import notes_before_running
    from islands.experiment.folder import ExperimentFolder, check_folder, default_folder
    from islands.planning.config.settings import Settings

    design = design_experiment(with_options(Settings.from_file(file), options), file, imports=not check)
    for warning in design.warnings:
        warn(warning)
    cores = cores_for(design, announcer(quiet))
    if check:
        if design.out:
            check_folder(design.out, resume)
        notes, needed = notes_before_running(design), seeds_needed(design.variants, design.problems)
        if design.references:
            notes.append(
                f"Your own code was not imported, so it may yet fail: {', '.join(design.references)}"
            )
        values = {"runs": len(design.trials), "seeds_needed": needed, "notes": notes}
        show(values, "\n".join([f"{design.description}: all can run", *notes]), as_json)
        return 0
    path = design.out or (None if as_json and not resume else default_folder(design.name, resume))
    with ExperimentFolder(path, resume, warn) as folder:
        ensure_compiled(announcer(quiet))
        try:
            with progress_view(quiet) as view:
                _, summary = run_experiment(design, cores, folder, view)
        except KeyboardInterrupt:
            if path:
                say(f"{len(folder.records)} runs are saved; add --out {path} --resume to carry on")
            raise
    show(summary, summary_text(summary), as_json)
    if path:
        announcer(quiet)(f"Wrote {path / 'runs.csv'}. For charts: islands report {path}")
    return 1 if summary["failed"] == summary["planned"] else 0
