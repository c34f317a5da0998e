"""An experiment's summary as Markdown and as LaTeX, to paste into a paper."""

import re
from collections.abc import Mapping
from typing import Any

from islands.errors import one_line
from islands.reporting.tables import METHOD, Table, all_tables

SIGNATURE = "Written by islands compare, which replaces this file."
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"±": r"$\pm$", "–": "--", "∞": r"$\infty$", "×": r"$\times$", "χ": r"$\chi$", "²": "$^2$"},
    **{"α": r"$\alpha$", "μ": r"$\mu$", "λ": r"$\lambda$", "“": "``", "”": "''", "…": r"\ldots{}"},
}


def markdown(summary: Mapping[str, Any]) -> str:
    parts = [f"<!-- {SIGNATURE} -->", f"# {_in_markdown(summary['title'] or summary['name'])}"]
    for table in all_tables(summary):
        rules = [":--" if is_text else "--:" for is_text in table.text_columns]
        head, *body = (list(map(_in_markdown, row)) for row in table.texts)
        parts += [f"## {_in_markdown(table.title)}", _in_markdown(table.sentence)]
        parts += ["\n".join(f"| {' | '.join(row)} |" for row in (head, rules, *body))]
        parts += ["\n".join(f"- {_in_markdown(line)}" for line in table.verdicts)] * bool(table.verdicts)
    return "\n\n".join([*parts, *map(_in_markdown, [METHOD, *summary["notes"]])]) + "\n"


def latex(summary: Mapping[str, Any]) -> str:
    parts = [f"% {SIGNATURE}\n% It needs \\usepackage{{booktabs,adjustbox}}."]
    parts += map(_latex_table, all_tables(summary))
    return "\n\n".join([*parts, *map(_in_latex, [METHOD, *summary["notes"]])]) + "\n"


def _latex_table(table: Table) -> str:
    head, *body = (" & ".join(map(_in_latex, row)) + r" \\" for row in table.texts)
    caption = _in_latex(" ".join([f"{table.title}: {table.caption}.", *table.verdicts]))
    columns = "".join("l" if is_text else "r" for is_text in table.text_columns)
    return "\n".join(
        [
            *(r"\begin{table}[htbp]", r"\centering", rf"\caption{{{caption}}}"),
            *(r"\begin{adjustbox}{max width=\linewidth}", rf"\begin{{tabular}}{{{columns}}}"),
            *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
            *(r"\end{tabular}", r"\end{adjustbox}", r"\end{table}"),
        ]
    )


def _in_markdown(text: str) -> str:
    """Escape a user's text, so that it cannot become markup or break a table."""
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*\[\]|$~#]|(?<!\w)_|_(?!\w)|(?<=_)_", r"\\\g<0>", text)


def _in_latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in one_line(text))
