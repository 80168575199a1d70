"""A classification tree, drawn and written as rules."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Table, Trace, column, count, shorten, text_column
from ratesdesk.quant.credit import Node, Tree, walk

_DRAWN_LEVELS = 3


def tree_section(tree: Tree) -> Section:
    nodes, total = list(walk(tree.root, tree.cost)), tree.root.good + tree.root.bad
    leaves = sorted(((node, way) for node, way in nodes if not node.branches(tree.cost)), key=lambda own: -own[0].rate)
    rules = (
        text_column(
            "rule",
            "Rule",
            (" and ".join(f"({tree.condition(*turn)})" for turn in way) or "Everyone" for _, way in leaves),
        ),
        column("share_pct", "Applicants (%)", [100 * (node.good + node.bad) / total for node, _ in leaves], 1),
        column("bad_rate_pct", "Bad rate (%)", [100 * node.rate for node, _ in leaves], 1),
    )
    pruning = (
        column("leaves", "Leaves", tree.leaves, 0),
        column("error", "Cross-validated squared error", tree.errors, 5),
        column("standard_error", "Error of its gap to the least", tree.error_errors, 5),
        column("chosen", "Chosen", tree.leaves == len(leaves)),
    )
    marks: list[tuple[float, float, str]] = []
    lines: list[tuple[float, float]] = []

    def draw(node: Node, depth: int, words: str, top: float) -> tuple[float, float]:
        """Gives the node's height, and the next one that is free."""
        children, heights = node.branches(tree.cost) if depth < _DRAWN_LEVELS else (), []
        name = tree.fine[node.variable].name
        for child, left in zip(children, (True, False), strict=False):
            height, top = draw(
                child, depth + 1, shorten(tree.condition(node, left, 3).removeprefix(f"{name} "), 28), top
            )
            heights.append(height)
        own = float(np.mean(heights)) if heights else top
        for height in heights:
            lines.extend(
                [(depth, own), (depth + 0.93, own), (depth + 0.93, height), (depth + 1, height), (np.nan, np.nan)]
            )
        more = f"\nBy {shorten(name, 26)}" if children else " …" * bool(node.branches(tree.cost))
        marks.append((depth, own, f"{words}\n{(node.good + node.bad) / total:.0%} of all, {node.rate:.0%} bad{more}"))
        return own, top - (not heights)

    draw(tree.root, 0, "Everyone", 0)
    (x, y, texts), edges = zip(*marks, strict=True), np.reshape(lines, (-1, 2)).T
    drawing = (
        column("x", "Level", np.append(x, edges[0]), 1),
        column("y", "Height", np.append(y, edges[1]), 2),
        text_column("text", "Node", (*texts, *[""] * len(lines))),
    )
    traces = (
        *[Trace("Branches", "tree_drawing", "x", "y", rows=(len(x), len(x) + len(lines)), colour=7)] * bool(lines),
        Trace("Nodes", "tree_drawing", "x", "y", "labels", "text", (0, len(x)), colour=0),
    )
    caption = f"Cross-validation keeps {count(len(leaves), 'leaf', 'leaves')}."
    caption += " The drawing stops at '…'; the table of rules has them all." * (len(nodes) > len(marks))
    return Section(
        (
            Table("rules", "Tree rules", rules, main=False),
            Table("pruning", "Pruning", pruning, main=False),
            Table("tree_drawing", "Tree drawing", drawing, main=False),
        ),
        (Chart("Classification tree", traces=traces, caption=caption, wide=True),),
    )
