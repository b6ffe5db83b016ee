"""The part of a notebook that its exercises rest on. nbval runs the rest."""

import ast
import re
import symtable

import nbformat

from varred_helpers.copies import handout


def exercise_cells(path):
    """Pairs of code and whether it is a printed solution, in the notebook's order.

    The code is that of the exercises, and of every cell that sets a name which kept code reads.
    """
    cells = [
        (c.source, False) if c.cell_type == "code" else (_solution(c), True)
        for c in nbformat.read(path, as_version=4).cells
        if c.cell_type == "code" or handout.is_solution(c)
    ]
    names = {code: _reads_and_writes(code) for code, _ in cells}
    kept, more = set(), {code for code, solves in cells if solves or "vr.check(" in code}
    while more:
        kept |= more
        wanted = {name for code in more for name in names[code][0]}
        more = {code for code, solves in cells if not solves and names[code][1] & wanted} - kept
    return [(code, solves) for code, solves in cells if code in kept]


def _solution(cell):
    return "\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL))


def _reads_and_writes(code):
    """A name that the cell has set first is no read, unless a function may read it later."""
    reads, writes = set(), set()
    for statement in ast.parse(code).body:
        table = symtable.symtable(ast.unparse(statement), "cell", "exec")
        now = {each.get_name() for each in table.get_symbols() if each.is_referenced()}
        is_deferred = any(isinstance(n, ast.FunctionDef | ast.Lambda) for n in ast.walk(statement))
        reads |= (now - writes) | (_inner_reads(table) - (set() if is_deferred else writes))
        writes |= {each.get_name() for each in table.get_symbols() if each.is_local()}
    return reads, writes


def _inner_reads(table):
    found = set()
    for child in table.get_children():
        found |= {s.get_name() for s in child.get_symbols() if s.is_global()} | _inner_reads(child)
    return found
