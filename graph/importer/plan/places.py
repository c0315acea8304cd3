"""Finds the organization that a person's row names, and creates it if that was asked for."""

from collections import defaultdict

from graph.importer.directory import Organization
from graph.importer.plan.planning import PLACE_COLUMNS, Planning
from graph.importer.plan.tree import generated_code
from graph.importer.records.cells import MAYBE_NULLS, counted_as_empty, whole_number
from graph.importer.records.paths import find_separator, split_path
from graph.importer.records.records import ABSENT, Absent, PersonRecord, Reference, Step
from graph.importer.report import listing, quote


def find_places(
    planning: Planning, people: list[PersonRecord]
) -> dict[Reference, int | Absent | None]:
    """The organization's id for each reference, or `ABSENT` if the reference was refused."""
    rows: dict[Reference, list[int]] = defaultdict(list)
    for person in people:
        if isinstance(person.organization, Reference):
            rows[person.organization].append(person.row)
    places = _Places(planning, list(rows))
    # All are looked up before any is created, so that the order of rows does not matter.
    found = {reference: places.candidates(reference) for reference in rows}
    starts = {reference: places.start(reference) for reference in rows if not found[reference]}
    return {
        reference: places.settle(
            reference, found[reference], starts.get(reference), rows[reference]
        )
        for reference in rows
    }


class _Places:
    def __init__(self, planning: Planning, references: list[Reference]) -> None:
        self.planning = planning
        self.tree = planning.tree
        self.title = planning.records.title(*PLACE_COLUMNS)
        texts = [one.text for one in references if one.by == "any" and one.text not in MAYBE_NULLS]
        self.all_codes = all(map(self.tree.with_code, texts))
        others = [
            text for text in texts if not (self.tree.with_code(text) or self.tree.named(text))
        ]
        self.separator = planning.options.path_separator or find_separator(others)
        if self.separator and not planning.options.path_separator:
            self.separator = self.separator if self._are_paths(others, texts) else None

    def _are_paths(self, unknown: list[str], texts: list[str]) -> bool:
        """A slash alone makes no path: "R&D/QA" is a name, unless "R&D" is known as well."""
        if self.separator in (">", "->", ">>", "＞", "→", "»", "::", "\\"):
            return True
        paths = [split_path(text, self.separator) for text in unknown]
        tops = [path[0].name for path in paths if len(path) > 1]
        return (
            any(self.tree.at_path(path) for path in paths)
            or all(text.startswith("/") for text in texts)
            or (len(tops) >= len(texts) / 2 and len({*tops} - {*texts}) < len(tops))
        )

    def _steps(self, reference: Reference) -> tuple[Step, ...]:
        if reference.text in MAYBE_NULLS and not reference.steps:
            return (Step(reference.text),)
        return reference.steps or split_path(reference.text, self.separator)

    def candidates(self, reference: Reference) -> list[int]:
        tree, text = self.tree, reference.text
        if reference.by == "path":
            return tree.at_path(reference.steps)
        coded = tree.with_code(text) or tree.with_code(whole_number(text) or text)
        if reference.by == "code" or (coded and self.all_codes):
            return coded
        return list(dict.fromkeys(coded + tree.named(text))) or tree.at_path(self._steps(reference))

    def start(self, reference: Reference) -> tuple[list[int], tuple[Step, ...]]:
        """The deepest organization on the path that exists, and the steps that remain."""
        steps = self._steps(reference)
        found, length = self.tree.along_path(steps[:-1])
        return found, steps[length:]

    def settle(
        self,
        reference: Reference,
        found: list[int],
        start: tuple[list[int], tuple[Step, ...]] | None,
        rows: list[int],
    ) -> int | Absent | None:
        planning, text = self.planning, reference.text
        creates = planning.options.create_organizations
        if start is not None:
            if not start[1] or (text in MAYBE_NULLS and not (creates and text in ("NA", "0"))):
                planning.report.warn_once(rows, self.title, counted_as_empty(text))
                return None
            if creates and text == "NA":
                message = '"NA" was read as a name. If it stands for an empty cell, use --empty NA.'
                planning.report.warn_once(rows, self.title, message)
            found = start[0] if creates else []
            if creates and len(found) < 2:
                found = self._create(found[0] if found else None, start[1], rows[0])
        if len(found) == 1:
            return found[0]
        if found:
            codes = listing(map(planning.describe, found))
            message = f"{quote(text)} is ambiguous: it may be {codes}. Use its code or its path."
        else:
            message = (
                f"The organization {quote(text)} is unknown. "
                "Import the tree first, or use --create-organizations."
            )
        for row in rows:
            planning.report.refuse(row, self.title, message)
        return ABSENT

    def _create(self, parent: int | None, steps: tuple[Step, ...], row: int) -> list[int]:
        tree = self.tree
        for step in steps:
            code = step.code or generated_code(tree.code_of(parent), step.name)
            found = tree.step(parent, step) or tree.with_code(code)
            if len(found) > 1:
                return found
            if found:
                parent = found[0]
                continue
            created = Organization(self.planning.new_id(), code, step.name or code, parent)
            tree.put(created)
            tree.rows[created.id] = row
            parent = created.id
        return [parent] if parent else []
