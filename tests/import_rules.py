"""A contract for import-linter, which pyproject.toml applies."""

from importlinter import Contract, ContractCheck, fields, output


class Faces(Contract):
    """A module whose name starts with an underscore is imported by its own package alone."""

    root = fields.StringField()

    def check(self, graph, verbose):
        trespasses = []
        for module in graph.find_descendants(self.root):
            package, _, name = module.rpartition(".")
            if name.startswith("_"):
                importers = graph.find_modules_that_directly_import(module)
                trespasses += [(importer, module) for importer in importers if _package_of(importer, graph) != package]
        return ContractCheck(kept=not trespasses, metadata={"trespasses": sorted(trespasses)})

    def render_broken_contract(self, check):
        for importer, module in check.metadata["trespasses"]:
            output.print_error(f"{importer} imports {module}, and not its package's face.")


def _package_of(module, graph):
    return module if graph.find_children(module) else module.rpartition(".")[0]
