"""A classification tree, drawn and written as rules."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Table, Trace, column, count, shorten, text_column
from ratesdesk.quant.credit import Node, Tree, Turn, walk

_DRAWN_LEVELS = 3
_ELBOW = 0.93  # of the way to the next level, where a branch turns towards its child
_PEN_UP = (np.nan, np.nan)


def tree_section(tree: Tree) -> Section:
    nodes = list(walk(tree.root, tree.cost))
    leaves = {node: turns for node, turns in nodes if not node.branches(tree.cost)}
    drawing = _Drawing(tree)
    caption = f"Cross-validation keeps {count(len(leaves), 'leaf', 'leaves')}."
    if len(nodes) > len(drawing.labels):
        caption += " The drawing stops at '…'; the table of rules has them all."
    return Section(
        tables=(_rules_table(tree, leaves), _pruning_table(tree, len(leaves)), drawing.table()),
        charts=(Chart(title="Classification tree", traces=drawing.traces(), caption=caption, wide=True),),
    )


def _rule(tree: Tree, turns: Sequence[Turn]) -> str:
    return " and ".join(f"({tree.condition(turn.node, turn.left)})" for turn in turns) or "Everyone"


def _rules_table(tree: Tree, leaves: dict[Node, tuple[Turn, ...]]) -> Table:
    riskiest_first = sorted(leaves, key=lambda leaf: -leaf.bad_rate)
    columns = (
        text_column("rule", "Rule", (_rule(tree, leaves[leaf]) for leaf in riskiest_first)),
        column("share_pct", "Applicants (%)", [100 * leaf.size / tree.root.size for leaf in riskiest_first], 1),
        column("bad_rate_pct", "Bad rate (%)", [100 * leaf.bad_rate for leaf in riskiest_first], 1),
    )
    return Table("rules", "Tree rules", columns, main=False)


def _pruning_table(tree: Tree, leaves_kept: int) -> Table:
    columns = (
        column("leaves", "Leaves", tree.leaves, 0),
        column("error", "Cross-validated squared error", tree.errors, 5),
        column("standard_error", "Error of its gap to the least", tree.gap_errors, 5),
        column("chosen", "Chosen", tree.leaves == leaves_kept),
    )
    return Table("pruning", "Pruning", columns, main=False)


class _Label(NamedTuple):
    level: int
    height: float
    text: str


class _Drawing:
    """The top of a tree, from left to right. Its last nodes are evenly spaced, and a parent is between its children."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._free_height = 0.0
        self._line: list[tuple[float, float]] = []  # the level and height of each point of the branches
        self.labels: list[_Label] = []
        self._draw(tree.root, 0, "Everyone")

    def _draw(self, node: Node, level: int, condition: str) -> float:
        """Draws a node and what is shown below it, and returns the node's height."""
        tree = self._tree
        text = f"{condition}\n{node.size / tree.root.size:.0%} of all, {node.bad_rate:.0%} bad"
        branches = node.branches(tree.cost)
        if branches and level < _DRAWN_LEVELS:
            height = self._draw_branches(node, level)
            text += f"\nBy {shorten(tree.variable_at(node), 26)}"
        else:
            height = self._free_height
            self._free_height -= 1
            if branches:
                text += " …"
        self.labels.append(_Label(level, height, text))
        return height

    def _draw_branches(self, node: Node, level: int) -> float:
        name = self._tree.variable_at(node)
        child_heights = []
        for child, left in zip(node.children, (True, False), strict=True):
            condition = self._tree.condition(node, left, most_categories=3).removeprefix(f"{name} ")
            child_heights.append(self._draw(child, level + 1, shorten(condition, 28)))
        height = float(np.mean(child_heights))
        elbow = level + _ELBOW
        for child_height in child_heights:
            self._line += [(level, height), (elbow, height), (elbow, child_height), (level + 1, child_height), _PEN_UP]
        return height

    def table(self) -> Table:
        """A row for each label, and then for each point of the branches."""
        points = np.array([*((label.level, label.height) for label in self.labels), *self._line], dtype=float)
        texts = [label.text for label in self.labels] + [""] * len(self._line)
        columns = (
            column("x", "Level", points[:, 0].copy(), 1),
            column("y", "Height", points[:, 1].copy(), 2),
            text_column("text", "Node", texts),
        )
        return Table("tree_drawing", "Tree drawing", columns, main=False)

    def traces(self) -> tuple[Trace, ...]:
        label_rows = (0, len(self.labels))
        line_rows = (len(self.labels), len(self.labels) + len(self._line))
        nodes = Trace("Nodes", "tree_drawing", x="x", y="y", style="labels", upper="text", rows=label_rows, colour=0)
        if not self._line:
            return (nodes,)
        return Trace("Branches", "tree_drawing", x="x", y="y", rows=line_rows, colour=7), nodes
