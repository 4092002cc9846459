"""`rastrum grammar`: the tools for those who write grammars."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rastrum.cli.fit import fit
from rastrum.cli.learn import learn
from rastrum.cli.options import GrammarName
from rastrum.cli.terminal import Status, errors_as_statuses, say
from rastrum.support.errors import InputError, UsageError
from rastrum.support.files import write_atomically

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Write, check, test and debug grammars.")

GrammarArgument = Annotated[str, Argument(metavar="DIR", help="A grammar's folder, or a built-in grammar's name.")]


@app.command()
def new(
    folder: Annotated[Path, Argument(metavar="DIR", readable=False, help="The folder to make.")],
    base: Annotated[str, Option("--from", metavar="NAME", help="The built-in grammar to import.")] = "music",
) -> None:
    """Write a working dialect, with an example and a test case."""
    with errors_as_statuses():
        from rastrum.authoring.scaffold import new_dialect

        say((f"Wrote {path}" for path in new_dialect(folder, base)), sys.stdout)


@app.command("list")
def list_grammars() -> None:
    """List the built-in grammars."""
    with errors_as_statuses():
        from rastrum.authoring.listing import built_in_grammars

        say(built_in_grammars(), sys.stdout)


@app.command()
def show(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A rule, position, check, sign or stroke.")] = None,
    grammar: GrammarName = "music",
) -> None:
    """Print a rule with the file that it comes from, or all names."""
    with errors_as_statuses():
        from rastrum.authoring import listing
        from rastrum.grammar import load_grammar

        loaded = load_grammar(grammar)
        say(listing.contents(loaded) if name is None else listing.show(loaded, name), sys.stdout)


@app.command()
def check(grammar: GrammarArgument) -> None:
    """List every fault of a grammar. Exit status: 0 none, or only warnings; 2 a fault."""
    with errors_as_statuses():
        from rastrum.authoring.checking import check_grammar

        say(check_grammar(grammar), sys.stdout)


@app.command()
def test(
    grammar: GrammarArgument,
    only: Annotated[str, Option(metavar="TEXT", help="Run the cases with this in their title.")] = "",
    keep: Annotated[Path | None, Option(metavar="DIR", help="Save the engraved pages here.")] = None,
) -> None:
    """Run the cases in DIR/cases. Exit status: 0 all pass; 1 a case fails; 2 a faulty grammar or case."""
    with errors_as_statuses():
        from rastrum.authoring.cases import load_cases, run_case
        from rastrum.grammar import load_grammar

        loaded, failed = load_grammar(grammar), 0
        cases = [case for case in load_cases(loaded) if only.casefold() in case.title.casefold()]
        if not cases:
            cause = f"no case has '{only}' in its title" if only else "there is no case in cases/*.yaml"
            raise UsageError(f"{grammar}: {cause}")
        for case in cases:
            try:
                page = case.page()
            except InputError as error:
                differences = [str(error)]
            else:
                if keep and isinstance(page, bytes):
                    write_atomically(keep / f"{case.file.stem}-{case.line}.png", page)
                differences = run_case(case, loaded, page)
            failed += bool(differences)
            head = f"FAIL  {case.title} ({case.file}:{case.line})" if differences else f"ok    {case.title}"
            say([head, *(f"        {difference}" for difference in differences)], sys.stdout)
        say([f"{len(cases) - failed} passed, {failed} failed"], sys.stdout)
    if failed:
        raise typer.Exit(Status.UNREAD)


@app.command()
def explain(
    source: Annotated[Path, Argument(metavar="INPUT", readable=False, help="A PDF or an image.")],
    measure: Annotated[int | None, Option(metavar="N", min=1, help="The bar's position in the score, from 1.")] = None,
    staff: Annotated[int | None, Option(metavar="N", min=1, help="One staff, from the top of the system.")] = None,
    page: Annotated[int | None, Option(metavar="N", min=1, help="Read only this page, and count bars on it.")] = None,
    box: Annotated[str | None, Option(metavar="X,Y,W,H", help="A region in pixels, in place of a bar.")] = None,
    grammar: GrammarName = "music",
    rule: Annotated[str | None, Option(metavar="NAME", help="Show one rule's zones and failures.")] = None,
    everything: Annotated[bool, Option("--all", help="Also tell what failed for the ink that was taken.")] = False,
    out: Annotated[Path | None, Option("--out", "-o", metavar="FILE", help="[default: NAME.explain.png]")] = None,
) -> None:
    """Say why something was not read, and draw what the parser saw."""
    with errors_as_statuses():
        if (measure is None) == (box is None) or (staff and box):
            raise UsageError("give either --measure N, with --staff N if you like, or --box X,Y,W,H")
        if box is not None and not re.fullmatch(r"( *[0-9]{1,6} *,){3} *[0-9]{1,6} *", box):
            raise UsageError(f"--box: {box!r} is not four whole numbers, as in 1210,940,310,150")
        from rastrum.authoring import explanation, picture, scenes
        from rastrum.grammar import load_grammar
        from rastrum.language.faults import nearest

        loaded = load_grammar(grammar)
        if rule is not None and rule not in loaded.program.rules:
            suggestion = nearest(rule, loaded.program.rules, "see 'rastrum grammar show'")
            raise UsageError(f"--rule: there is no rule '{rule}'; {suggestion}")
        if measure is not None:
            scene = scenes.bar_scene(source, loaded, page, measure, staff)
        else:
            scene = scenes.box_scene(source, loaded, page or 1, [int(n) for n in str(box).split(",")])
        scene.rule = rule
        say(explanation.explain(scene, everything), sys.stdout)
        out = out or Path(f"{source.stem}.explain.png")
        write_atomically(out, picture.draw(scene))
        say([f"The picture is {out}"], sys.stdout)


app.command()(learn)
app.command()(fit)
